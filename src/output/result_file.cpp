#include "output/result_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "output/comparison.hpp"
#include "output/names.hpp"
#include "output/schema.hpp"
#include "restart/damage.hpp"

namespace halocline::output {
namespace {

constexpr std::size_t block_members = 16384;
constexpr std::size_t most_failures_listed = 100;

void count_members_at_river_end(const NetcdfFile& file, Summary& summary) {
  const std::optional<int> variable = file.find(StoredNames(file)("time_at_river_end"));
  const std::size_t members = variable ? file.length("realization") : 0;
  for (std::size_t first = 0; first < members; first += block_members) {
    const std::size_t count = std::min(block_members, members - first);
    for (const double time : file.read(*variable, {first}, {count})) {
      if (time == fill_value) continue;
      if (summary.members_at_river_end++ == 0 || time < summary.first_at_river_end) {
        summary.first_at_river_end = time;
      }
    }
  }
}

ResultHeader header_of(const NetcdfFile& file) {
  const auto required = [](auto attribute) {
    if (!attribute) throw std::runtime_error("it lacks the attributes of one");
    return *attribute;
  };
  const int format = required(file.integer("format_version"));
  ResultHeader header;
  header.version = required(file.text("version"));
  if (format > result_format_version) {
    throw InputError(fmt::format("{} has format {}, from Halocline {}; use that version or a later",
                                 file.path().string(), format, header.version));
  }
  header.revision = file.text("revision").value_or("");
  header.fingerprint = required(file.text("fingerprint"));
  header.precision = required(file.text("precision"));
  header.device = required(file.text("device"));
  header.mixed_devices = required(file.integer("mixed_devices")) != 0;
  header.complete = required(file.integer("complete")) != 0;
  header.compress = required(file.integer("compress"));
  header.shard_index = required(file.integer("shard_index"));
  header.shard_count = required(file.integer("shard_count"));
  header.ensemble_size = required(file.integer("ensemble_size"));
  header.members = {static_cast<std::size_t>(file.read(file.variable("realization"), {0}, {1})[0]),
                    file.length("realization")};
  // NetCDF reads zeros past the end of a classic file, where the last variable is `time`.
  if (file.read(file.variable("time"), {file.length("time") - 1}, {1})[0] <= 0) {
    throw std::runtime_error("it is cut short");
  }
  return header;
}

}  // namespace

ResultHeader read_header(const std::filesystem::path& path) {
  try {
    if (const std::string_view damage = restart::find_damage(path); !damage.empty()) {
      throw std::runtime_error(std::string(damage));
    }
    return header_of(NetcdfFile::open_to_read(path));
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw InputError(
        fmt::format("{} is not a usable Halocline result: {}", path.string(), error.what()));
  }
}

std::vector<bool> read_ended(const NetcdfFile& file) {
  const std::size_t members = file.length("realization");
  std::vector<bool> ended;
  for (std::size_t first = 0; first < members; first += block_members) {
    const std::size_t count = std::min(block_members, members - first);
    for (const double status : file.read(file.variable("status"), {first}, {count})) {
      ended.push_back(status != static_cast<double>(MemberStatus::unfinished));
    }
  }
  return ended;
}

bool holds_frame(const NetcdfFile& file, const Layout& layout, std::size_t row, std::size_t time) {
  const StoredNames stored(file);
  bool any_stored = false;
  for (const Column& column : layout.outputs.columns) {
    const std::optional<int> variable = file.find(stored(column.name));
    // A dry layer's missing salinity shows nothing either way.
    if (!variable || (column.variable->is_field() && column.variable->needs_salinity())) continue;
    if (file.read(*variable, {time, row, 0}, {1, 1, 1})[0] != fill_value) return true;
    any_stored = true;
  }
  return !any_stored;
}

Summary read_summary(const std::filesystem::path& path) {
  const NetcdfFile file = NetcdfFile::open_to_read(path);
  const std::size_t members = file.length("realization");
  Summary summary;
  summary.output = path;
  summary.complete = file.integer("complete") == 1;
  summary.members = static_cast<std::int64_t>(members);
  for (std::size_t first = 0; first < members; first += block_members) {
    const std::size_t count = std::min(block_members, members - first);
    const auto read = [&](const char* name) {
      return file.read(file.variable(name), {first}, {count});
    };
    const auto index = read("realization"), status = read("status"), steady = read("steady"),
               time = read("end_time"), x = read("failure_x"), shortfall = read("shortfall_volume");
    for (std::size_t i = 0; i < count; ++i) {
      if (status[i] == static_cast<double>(MemberStatus::unfinished)) continue;
      if (status[i] == static_cast<double>(MemberStatus::finished)) {
        ++summary.finished;
        if (steady[i] == 1) ++summary.steady;
        if (shortfall[i] > 0) ++summary.members_with_shortfall;
        summary.largest_shortfall = std::max(summary.largest_shortfall, shortfall[i]);
        continue;
      }
      ++summary.failed;
      if (summary.failures.size() == most_failures_listed) continue;
      summary.failures.push_back({static_cast<std::int64_t>(index[i]),
                                  std::string(status_names.at(static_cast<std::size_t>(status[i]))),
                                  time[i], x[i] == fill_value ? missing : x[i]});
    }
  }
  count_members_at_river_end(file, summary);
  summary.misfits = Comparison(file).summarise(file);
  return summary;
}

std::size_t statistics_state_bytes(const Statistics& statistics) {
  std::size_t size = 0;
  Encoder encoder([&](std::span<const std::byte> bytes) { size += bytes.size(); });
  statistics.encode(encoder);
  encoder.flush();
  return size;
}

void write_statistics_state(NetcdfFile& file, const Statistics& statistics) {
  const int variable = file.variable("statistics_state");
  std::size_t position = 0;
  Encoder encoder([&](std::span<const std::byte> bytes) {
    file.write_raw(variable, {position}, {bytes.size()}, bytes.data());
    position += bytes.size();
  });
  statistics.encode(encoder);
  encoder.flush();
  file.flush();
}

Statistics read_statistics_state(const NetcdfFile& file) {
  const int variable = file.variable("statistics_state");
  std::size_t position = 0;
  Decoder decoder(
      [&](std::span<std::byte> bytes) {
        file.read_raw(variable, {position}, {bytes.size()}, bytes.data());
        position += bytes.size();
      },
      file.length("statistics_byte"));
  return Statistics(decoder);
}

}  // namespace halocline::output
