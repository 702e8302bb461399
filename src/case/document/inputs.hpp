// The files that a case names, and what there is to say about them.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "case/document/node.hpp"
#include "halocline/error.hpp"
#include "table/table.hpp"

namespace halocline::casefile {

class Inputs {
 public:
  explicit Inputs(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// The existing file that `node` names, which joins `files`.
  std::filesystem::path locate(const Node& node);
  /// Makes `bytes` part of the fingerprint.
  void absorb(std::string_view bytes);
  /// Of what was absorbed and of every located file.
  std::string fingerprint() const;

  void warn(const std::vector<std::string>& messages);
  void note(const std::vector<std::string>& messages);
  /// Warns of whichever of these keys `table` has. `why` follows "has no effect".
  void warn_of_idle(const Node& table, std::initializer_list<std::string_view> names,
                    std::string_view why);

  std::vector<std::filesystem::path> files;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;

 private:
  std::filesystem::path folder_;
  std::string absorbed_;
};

TableOptions table_options(const Node& table);

/// Runs `action`, and puts `where` before any InputError.
template <class Action>
auto blaming(std::string_view where, const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw InputError(std::string(where) + ": " + error.what());
  }
}

}  // namespace halocline::casefile
