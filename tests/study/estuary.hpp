#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "halocline/run.hpp"
#include "support/program.hpp"
#include "support/refusal.hpp"

namespace halocline::testing {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

/// A tidal salt wedge that takes a millisecond or two.
inline constexpr const char* small_estuary = R"toml(
[parameters]
river = 250.0
drag = 1e-3
mixing = 1e-3
[channel]
x = [0.0, 6000.0]
cells = 24
bed = "-9 + x/3000"
width = "90 + 3*(z - bed)"
dz = 2.0
[salinity]
[mixing]
upward = "mixing"
[friction]
bed_manning = 0.02
interface_drag = "drag"
[initial]
surface = 0.0
interface = "-4 - x/600"
upper_discharge = "-river"
lower_salinity = 30.0
[boundary]
left = { type = "open", surface = "0.2*sin(t/7000)", interface = "critical", lower_salinity = 30.0 }
right = { type = "open", inflow = "river", lower_inflow = 0.0 }
[time]
end = "8 h"
[numerics]
stepping = "implicit"
[output]
every = "2 h"
)toml";

class EstuaryTest : public ::testing::Test {
 protected:
  std::filesystem::path at(const std::string& name) const { return folder.path() / name; }

  CaseSource with(const Words& overrides) const { return {path, {}, common + overrides}; }

  RunOptions into(const std::string& name) {
    notes.clear();
    return {.output = at(name),
            .backend = "cpu",
            .threads = 1,
            .overwrite = true,
            .on_note = [this](const std::string& note) { notes.push_back(note); }};
  }

  Summary run_into(const std::string& name, const Words& overrides = {}) {
    return run(with(overrides), into(name));
  }

  std::vector<double> read(const std::string& name, const std::string& variable) const {
    return read_variable(at(name), variable);
  }

  /// Every member's values at one time; the last by default.
  std::vector<double> frame(const std::string& name, const std::string& variable,
                            int time = -1) const {
    const std::vector<double> all = read(name, variable);
    const auto times = std::ssize(read(name, "time"));
    const auto size = std::ssize(all) / times;
    const auto first = all.begin() + (time + times) % times * size;
    return {first, first + size};
  }

  /// The greatest; a value that is missing in only one is infinitely far off.
  static double gap(const std::vector<double>& a, const std::vector<double>& b) {
    double greatest = a.size() == b.size() ? 0 : INFINITY;
    for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
      if (std::isnan(a[i]) != std::isnan(b[i])) return INFINITY;
      greatest = std::fmax(greatest, std::abs(a[i] - b[i]));
    }
    return greatest;
  }

  ScratchFolder folder;
  std::filesystem::path path = folder.write("case.toml", small_estuary);
  Words common;  ///< overrides of every run
  Words notes;   ///< of the last
};

}  // namespace halocline::testing
