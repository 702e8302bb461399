// An earlier result, as the source of a run's initial state.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "geometry/grid.hpp"
#include "scheme/number.hpp"

namespace halocline::restart {

/// One member at one time. Levels are elevations. A field that was not stored is empty.
struct StoredState {
  ChannelGrid grid;
  std::vector<double> bed;
  std::vector<double> interface;
  std::vector<double> surface;
  scheme::Layers<std::vector<double>> area;
  scheme::Layers<std::vector<double>> discharge;
  scheme::Layers<std::vector<double>> velocity;  ///< only of a layer without a discharge
  scheme::Layers<std::vector<double>> salinity;  ///< NaN where the layer is dry
  std::optional<double> step_rate;
  scheme::Sides<std::optional<double>> mean_inflow;
};

/// Keeps the file open, and reads members as they are asked for, from any thread. Every fault is
/// an InputError that names the file.
class StoredResult {
 public:
  explicit StoredResult(const std::filesystem::path& path);

  const std::string& name() const { return name_; }
  const ChannelGrid& grid() const { return grid_; }
  /// Seconds after the result's start, rising.
  const std::vector<double>& times() const { return times_; }
  /// The index of the member in each row.
  const std::vector<double>& members() const { return members_; }
  const std::vector<std::string>& parameters() const { return parameters_; }
  /// Empty if the file has no such attribute.
  std::string attribute(const char* attribute_name) const;

  /// Whether this output is stored for each member.
  bool has(std::string_view output) const;
  /// Whether only statistics over the members are stored for it.
  bool has_statistics_of(std::string_view output) const;
  /// A varied parameter's value in each row.
  std::vector<double> values_of(const std::string& parameter) const;
  /// The rows whose members had neither failed nor been stopped before this frame.
  std::vector<std::size_t> rows_at(std::size_t frame) const;
  StoredState state(std::size_t frame, std::size_t row) const;

 private:
  /// Closes the file, also if the constructor goes on to refuse it.
  struct Handle {
    int id = -1;

    Handle() = default;
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;
    ~Handle();
  };
  struct Slab {
    const char* dimension;
    std::size_t start;
    std::size_t count;
  };

  [[noreturn]] void refuse(std::string_view problem) const;
  void check(int status) const;
  void read_coordinates();
  std::size_t length(const char* dimension) const;
  std::optional<int> find(const std::string& variable) const;
  int rank_of(const std::string& variable) const;
  /// An output gives way to a parameter of the same name.
  std::string stored_name(std::string_view output) const;
  /// Missing values are NaN. Empty if there is no such variable.
  std::vector<double> read(const std::string& variable, const std::vector<Slab>& slabs) const;

  std::string name_;
  Handle file_;
  ChannelGrid grid_{};
  std::vector<double> times_;
  std::vector<double> members_;
  std::vector<std::string> parameters_;
};

}  // namespace halocline::restart
