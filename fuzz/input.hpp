// A fuzzer's input is a file, whose own bytes also pick the options. Any file is thus a seed.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <functional>
#include <initializer_list>
#include <random>
#include <string>

#include "halocline/error.hpp"
#include "table/table.hpp"

namespace halocline::fuzz {

inline void require(bool promise) {
  if (!promise) std::abort();
}

class Input {
 public:
  Input(const std::uint8_t* data, std::size_t size)
      : bytes_(data, data + size), random_(std::hash<std::string>{}(bytes_)) {}

  /// Usually the first choice, so that most inputs get past the options.
  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[random_() % 4 == 0 ? random_() % choices.size() : 0];
  }

  TableOptions table_options() {
    return {{}, pick({"", "", "", ",", ";", "tab", "space"}), pick({"", "", ".", ","})};
  }

  const std::string& bytes() const { return bytes_; }

  Text text(const std::string& encoding = {}) const {
    return decode_text("input", bytes_, encoding);
  }

 private:
  std::string bytes_;
  std::minstd_rand random_;
};

/// A reader may refuse its input. Any other exception is a fault.
template <class Read>
int run(const std::uint8_t* data, std::size_t size, Read read) {
  try {
    Input input(data, size);
    read(input);
  } catch (const InputError& refusal) {
    require(*refusal.what() != '\0');
  }
  return 0;
}

}  // namespace halocline::fuzz
