#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace halocline {

/// Told what is being checked in every member, and the share of them that is done.
using CheckProgress = std::function<void(std::string_view subject, double fraction)>;

/// Where a case comes from.
struct CaseSource {
  /// The case file. Paths inside the case are relative to its folder.
  std::filesystem::path path;
  /// TOML to use instead of reading `path`, which then need not exist.
  std::optional<std::string> text = {};
  /// `KEY=VALUE` pairs with TOML values, as given to `--set`.
  std::vector<std::string> overrides = {};
  /// Called now and then while a huge ensemble is read, which can take minutes.
  CheckProgress on_progress = {};
  /// For each parameter of `[ensemble.sample]`, a value for each sample, in place of those drawn.
  /// `calibrate` runs its members through this.
  std::vector<std::vector<double>> fitted = {};
};

}  // namespace halocline
