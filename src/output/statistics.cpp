#include "output/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "output/names.hpp"

namespace halocline::output {
namespace {

/// As many values as fit in a histogram's memory.
constexpr std::size_t most_kept = histogram_bins * sizeof(std::uint32_t) / sizeof(double);

bool wants_statistics(const Case& setup) {
  return !setup.output().statistics.empty() || !setup.output().quantiles.empty();
}

/// The waiting values take a quarter as much memory as those kept for quantiles.
std::size_t batch_for(std::size_t kept_per_point) {
  return std::clamp<std::size_t>(kept_per_point / 4, 8, Block::most_members);
}

/// Keeps the `each` items of every point whose place in its frame is among the `kept`.
template <class T>
void keep_places(std::vector<T>& items, std::size_t each, const std::vector<bool>& kept) {
  std::size_t size = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (kept[i / each % kept.size()]) items[size++] = items[i];
  }
  items.resize(size);
}

}  // namespace

double Statistics::bytes_needed(const Case& setup, const Layout& layout) {
  if (!wants_statistics(setup)) return 0;
  const std::size_t kept =
      setup.output().quantiles.empty() ? 0 : std::min(setup.member_count(), most_kept);
  const std::size_t values = kept + batch_for(kept);
  return static_cast<double>(layout.outputs.times.size()) *
         static_cast<double>(layout.outputs.width * (sizeof(Moments) + values * sizeof(double)));
}

Statistics::Statistics(const Case& setup, const Layout& layout) {
  if (!wants_statistics(setup)) return;
  for (const Column& column : layout.outputs.columns) {
    columns_.push_back({column.name, column.width});
  }
  frame_width_ = layout.outputs.width;
  probabilities_ = setup.output().quantiles;
  member_count_.resize(layout.outputs.times.size());
  moments_.resize(member_count_.size() * frame_width_);
  if (probabilities_.empty()) return;
  if (setup.member_count() <= most_kept) {
    kept_per_point_ = setup.member_count();
    kept_.resize(moments_.size() * kept_per_point_);
  } else {
    histograms_.resize(moments_.size() * histogram_bins);
  }
}

Statistics::Statistics(Decoder& decoder) {
  columns_.resize(decoder.count());
  for (Summarised& column : columns_) {
    decoder(column.name, column.width);
    frame_width_ += column.width;
  }
  decoder(probabilities_, member_count_, kept_per_point_, kept_, histograms_);
  moments_.resize(decoder.count(sizeof(Moments) / 2));
  for (Moments& moments : moments_) Moments::transfer(decoder, moments);

  const bool binned = !probabilities_.empty() && kept_per_point_ == 0;
  if (moments_.size() != member_count_.size() * frame_width_ ||
      kept_.size() != moments_.size() * kept_per_point_ ||
      histograms_.size() != (binned ? moments_.size() * histogram_bins : 0)) {
    throw DamagedData();
  }
}

void Statistics::encode(Encoder& encoder) const {
  encoder(columns_.size());
  for (const Summarised& column : columns_) encoder(column.name, column.width);
  encoder(probabilities_, member_count_, kept_per_point_, kept_, histograms_, moments_.size());
  for (const Moments& moments : moments_) Moments::transfer(encoder, moments);
}

bool Statistics::same_shape(const Statistics& other) const {
  return columns_ == other.columns_ && probabilities_ == other.probabilities_ &&
         moments_.size() == other.moments_.size() && kept_per_point_ == other.kept_per_point_;
}

Histogram Statistics::histogram(std::size_t point) {
  return Histogram(&histograms_[point * histogram_bins], histogram_bins);
}

HistogramView Statistics::histogram(std::size_t point) const {
  return HistogramView(&histograms_[point * histogram_bins], histogram_bins);
}

std::size_t Statistics::batch() const {
  return batch_for(histograms_.empty() ? kept_per_point_ : most_kept);
}

/// `rank` values are there already.
void Statistics::keep(std::size_t point, std::size_t rank, double value) {
  if (rank >= kept_per_point_) throw DamagedData();
  insert_sorted(&kept_[point * kept_per_point_], rank, value);
}

void Statistics::add(std::size_t time, std::size_t place, const Block& block) {
  const std::size_t first = time * frame_width_ + place;
  Moments* moments = &moments_[first];
  if (!histograms_.empty()) return output::add(moments, histogram(first).data(), block);
  if (!kept_.empty()) {
    std::array<std::size_t, Block::most_points> ranks = {};
    for (std::size_t i = 0; i < block.points; ++i) ranks[i] = moments[i].count();
    for (std::size_t member = 0; member < block.members; ++member) {
      for (std::size_t i = 0; i < block.points; ++i) {
        const double value = block.row(member)[i];
        if (!std::isnan(value)) keep(first + i, ranks[i]++, value);
      }
    }
  }
  Moments::add(moments, block);
}

void Statistics::keep_those_in(const NetcdfFile& file) {
  const StoredNames stored(file);
  const auto is_absent = [&](const Summarised& column) {
    return std::ranges::none_of(
        std::array{"_mean", "_sd", "_min", "_max", "_quantile"},
        [&](const char* suffix) { return file.find(stored(column.name + suffix)).has_value(); });
  };
  std::vector<bool> kept;
  for (const Summarised& column : columns_)
    kept.insert(kept.end(), column.width, !is_absent(column));
  if (std::erase_if(columns_, is_absent) == 0) return;
  keep_places(moments_, 1, kept);
  keep_places(kept_, kept_per_point_, kept);
  keep_places(histograms_, histogram_bins, kept);
  frame_width_ = std::ranges::count(kept, true);
}

std::vector<const Column*> Statistics::sources_in(const FrameLayout& layout) const {
  std::vector<const Column*> sources;
  for (const Column& column : layout.columns) {
    if (sources.size() < columns_.size() && columns_[sources.size()].name == column.name) {
      sources.push_back(&column);
    }
  }
  if (sources.size() < columns_.size()) throw DamagedData();
  return sources;
}

void Statistics::merge(const Statistics& other) {
  if (!same_shape(other)) throw DamagedData();
  for (std::size_t time = 0; time < member_count_.size(); ++time) {
    member_count_[time] += other.member_count_[time];
  }
  for (std::size_t point = 0; point < moments_.size(); ++point) {
    const Moments& theirs = other.moments_[point];
    if (!histograms_.empty()) {
      output::merge(moments_[point], histogram(point), theirs, other.histogram(point));
      continue;
    }
    for (std::size_t i = 0; !kept_.empty() && i < theirs.count(); ++i) {
      keep(point, moments_[point].count() + i, other.kept_.at(point * kept_per_point_ + i));
    }
    moments_[point].merge(theirs);
  }
}

std::vector<double> Statistics::quantiles(std::size_t time, std::size_t offset,
                                          std::size_t width) const {
  std::vector<double> values(probabilities_.size() * width, fill_value);
  for (std::size_t place = 0; place < width; ++place) {
    const std::size_t point = time * frame_width_ + offset + place;
    const Moments& moments = moments_[point];
    if (moments.count() == 0) continue;
    for (std::size_t i = 0; i < probabilities_.size(); ++i) {
      values[i * width + place] =
          kept_.empty()
              ? quantile(moments, histogram(point), probabilities_[i])
              : quantile({&kept_[point * kept_per_point_], moments.count()}, probabilities_[i]);
    }
  }
  return values;
}

void Statistics::write(NetcdfFile& file) const {
  if (empty()) return;
  using Measure = double (Moments::*)() const;
  const std::array<std::pair<const char*, Measure>, 4> measures = {{{"_mean", &Moments::mean},
                                                                    {"_sd", &Moments::sd},
                                                                    {"_min", &Moments::min},
                                                                    {"_max", &Moments::max}}};
  const std::size_t times = member_count_.size();
  const StoredNames stored(file);
  std::size_t offset = 0;
  // A variable without x ignores the last entry of an extent.
  for (const auto& [name, width] : columns_) {
    for (const auto& [suffix, measure] : measures) {
      const auto variable = file.find(stored(name + suffix));
      if (!variable) continue;
      std::vector<double> values(times * width, fill_value);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const Moments& moments = moments_[i / width * frame_width_ + offset + i % width];
        if (moments.count() > 0) values[i] = (moments.*measure)();
      }
      file.write(*variable, {0, 0}, {times, width}, values.data());
    }
    if (const auto variable = file.find(stored(name + "_quantile"))) {
      for (std::size_t time = 0; time < times; ++time) {
        file.write(*variable, {time, 0, 0}, {1, probabilities_.size(), width},
                   quantiles(time, offset, width).data());
      }
    }
    offset += width;
  }
  file.write_raw(file.variable("member_count"), {0}, {times}, member_count_.data());
  file.flush();
}

}  // namespace halocline::output
