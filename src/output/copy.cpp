#include "output/copy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <optional>

#include "output/result_file.hpp"
#include "output/schema.hpp"

namespace halocline::output {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t block_values = std::size_t{1} << 17;
constexpr std::size_t chunk_values = std::size_t{1} << 15;

std::size_t product(const Extent& extent) {
  return std::accumulate(extent.begin(), extent.end(), std::size_t{1}, std::multiplies());
}

/// At most `values` that lie together in a classic file.
Extent contiguous_block(const Extent& shape, std::size_t values) {
  Extent block = shape;
  for (std::size_t axis = shape.size(); axis-- > 0;) {
    block[axis] = std::min(shape[axis], values);
    values /= block[axis];
  }
  return block;
}

/// About as many times as members, so that reading one of either costs about the same.
Extent chunk_of(const VariableInfo& info) {
  Extent chunk = contiguous_block(info.shape, chunk_values);
  if (info.shape.size() < 2 || info.dimensions[1] != "realization") return chunk;
  const std::size_t rows = chunk_values / (chunk.size() > 2 ? chunk[2] : 1);
  chunk[0] = std::min(info.shape[0], static_cast<std::size_t>(std::sqrt(rows)));
  chunk[1] = std::min(info.shape[1], rows / chunk[0]);
  chunk[0] = std::min(info.shape[0], rows / chunk[1]);
  return chunk;
}

/// The copy's members start at `first_member`.
void copy_values(const NetcdfFile& from, const VariableInfo& info, const Extent& block,
                 NetcdfFile& to, std::size_t first_member) {
  const int source = from.variable(info.name);
  const int target = to.variable(info.name);
  const std::size_t rank = info.shape.size();
  std::vector<double> buffer(product(block));
  Extent start(rank), count(rank), shifted(rank);
  while (start[0] < info.shape[0]) {
    for (std::size_t axis = 0; axis < rank; ++axis) {
      count[axis] = std::min(block[axis], info.shape[axis] - start[axis]);
      shifted[axis] = start[axis] + (info.dimensions[axis] == "realization" ? first_member : 0);
    }
    from.read_raw(source, start, count, buffer.data());
    to.write_raw(target, shifted, count, buffer.data());
    std::size_t axis = rank - 1;
    while ((start[axis] += block[axis]) >= info.shape[axis] && axis > 0) start[axis--] = 0;
  }
}

std::vector<VariableInfo> variables_of(const NetcdfFile& file) {
  std::vector<VariableInfo> variables(file.variable_count());
  for (int i = 0; i < file.variable_count(); ++i) variables[i] = file.describe(i);
  return variables;
}

bool is_per_member(const VariableInfo& info) {
  return std::ranges::count(info.dimensions, "realization") > 0;
}

void define_like(const NetcdfFile& from, const std::vector<VariableInfo>& variables,
                 std::size_t members, NetcdfFile& to) {
  for (const std::string& name : from.dimensions()) {
    const auto uses = [&](const VariableInfo& info) {
      return std::ranges::count(info.dimensions, name) > 0;
    };
    if (std::ranges::none_of(variables, uses)) continue;
    to.add_dimension(name, name == "realization" ? members : from.length(name));
  }
  for (const VariableInfo& info : variables) {
    to.copy_attributes(to.add_variable(info.name, info.type, info.dimensions), from,
                       from.variable(info.name));
  }
  to.copy_attributes(NetcdfFile::global, from, NetcdfFile::global);
}

struct ShardFile {
  fs::path path;
  ResultHeader header;
};

void check_belongs(const ShardFile& shard, const ShardFile& first) {
  const auto refuse = [&](const char* difference) {
    throw InputError(fmt::format("{} and {} are not shards of one run: {}", first.path.string(),
                                 shard.path.string(), difference));
  };
  if (shard.header.fingerprint != first.header.fingerprint) {
    refuse("their cases, overrides or input files differ");
  }
  if (shard.header.precision != first.header.precision) refuse("their precisions differ");
  if (shard.header.shard_count != first.header.shard_count) {
    refuse("they were cut into different numbers of shards");
  }
  if (!shard.header.complete) {
    throw InputError(fmt::format("{} is incomplete; finish it with --shard {}/{} --resume",
                                 shard.path.string(), shard.header.shard_index,
                                 shard.header.shard_count));
  }
}

std::vector<ShardFile> shards_in_order(const std::vector<fs::path>& paths) {
  if (paths.empty()) throw InputError("there are no shards to merge");
  std::map<int, ShardFile> by_index;
  for (const fs::path& path : paths) {
    const ShardFile shard = {path, read_header(path)};
    check_belongs(shard, by_index.empty() ? shard : by_index.begin()->second);
    const auto [other, added] = by_index.emplace(shard.header.shard_index, shard);
    if (!added) {
      throw InputError(fmt::format("shard {} is repeated: it is both {} and {}", other->first,
                                   other->second.path.string(), path.string()));
    }
  }
  const int count = by_index.begin()->second.header.shard_count;
  std::vector<ShardFile> shards;
  std::size_t members = 0;
  for (int index = 0; index < count; ++index) {
    if (!by_index.contains(index)) {
      throw InputError(fmt::format("shard {0} of {1} is missing ({2} given); run --shard {0}/{1}",
                                   index, count, by_index.size()));
    }
    shards.push_back(by_index[index]);
    members += shards.back().header.members.count;
  }
  if (members != shards[0].header.ensemble_size) {
    throw InputError(fmt::format("members are missing: the files hold {} of the ensemble's {}",
                                 members, shards[0].header.ensemble_size));
  }
  return shards;
}

void define_merged(const std::vector<ShardFile>& shards, const Destination& destination) {
  const ResultHeader& header = shards[0].header;
  const NetcdfFile first = NetcdfFile::open_to_read(shards[0].path);
  std::vector<VariableInfo> variables = variables_of(first);
  std::erase_if(variables,
                [](const VariableInfo& info) { return info.name == "statistics_state"; });
  // Shards from different versions may differ in their standard variables.
  for (const ShardFile& shard : shards) {
    const NetcdfFile part = NetcdfFile::open_to_read(shard.path);
    std::erase_if(variables, [&](const VariableInfo& info) { return !part.find(info.name); });
  }
  const double growth =
      static_cast<double>(header.ensemble_size) / static_cast<double>(header.members.count);
  double bytes = 0;
  double largest = 0;
  for (const VariableInfo& info : variables) {
    const double size = static_cast<double>(product(info.shape) * size_of(info.type)) *
                        (is_per_member(info) ? growth : 1);
    bytes += size;
    largest = std::max(largest, size);
  }
  destination.require_space(bytes);

  NetcdfFile merged = NetcdfFile::create(destination.draft(), format_for(largest));
  define_like(first, variables, header.ensemble_size, merged);
  const bool mixed = std::ranges::any_of(shards, [&](const ShardFile& shard) {
    return shard.header.mixed_devices || shard.header.device != header.device ||
           shard.header.version != header.version || shard.header.revision != header.revision;
  });
  merged.set_integers(NetcdfFile::global, "mixed_devices", {mixed ? 1 : 0});
  merged.set_integers(NetcdfFile::global, "shard_count", {1});
  merged.end_definitions();
  merged.close();
}

}  // namespace

void compress_result(const Destination& destination, int level) {
  const NetcdfFile plain = NetcdfFile::open_to_read(destination.path());
  if (level == 0 || plain.is_compressed()) return;
  try {
    const std::vector<VariableInfo> variables = variables_of(plain);
    NetcdfFile packed = NetcdfFile::create(destination.draft(), FileFormat::compressed);
    define_like(plain, variables, plain.length("realization"), packed);
    for (const VariableInfo& info : variables) {
      packed.compress(packed.variable(info.name), chunk_of(info), level);
    }
    packed.end_definitions();
    for (const VariableInfo& info : variables) copy_values(plain, info, chunk_of(info), packed, 0);
    packed.close();
    flush_to_disk(destination.draft());
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("{}. {} is complete, but not compressed", error.what(),
                                         destination.path().string()));
  }
  destination.publish_draft();
}

void merge_shards(const std::vector<fs::path>& paths, const Destination& destination) {
  const std::vector<ShardFile> shards = shards_in_order(paths);
  define_merged(shards, destination);
  NetcdfFile file = NetcdfFile::open_to_update(destination.draft());
  std::optional<Statistics> statistics;
  for (const ShardFile& shard : shards) {
    const NetcdfFile part = NetcdfFile::open_to_read(shard.path);
    for (const VariableInfo& info : variables_of(part)) {
      if (info.name == "statistics_state") {
        Statistics theirs = read_statistics_state(part);
        theirs.keep_those_in(file);
        if (statistics) {
          statistics->merge(theirs);
        } else {
          statistics = std::move(theirs);
        }
      } else if (file.find(info.name) && (is_per_member(info) || shard.header.shard_index == 0)) {
        copy_values(part, info, contiguous_block(info.shape, block_values), file,
                    shard.header.members.first);
      }
    }
  }
  if (statistics) statistics->write(file);
  file.close();
  flush_to_disk(destination.draft());
  destination.publish_draft();
  compress_result(destination, shards[0].header.compress);
}

}  // namespace halocline::output
