// The ensemble's statistics at every output time and place, gathered as the members stream by.
// Their bits do not depend on the members' order, nor on how they were shared out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "output/bytes.hpp"
#include "output/distribution.hpp"
#include "output/layout.hpp"
#include "output/netcdf_file.hpp"
#include "output/report.hpp"

namespace halocline::output {

class Statistics {
 public:
  /// Empty unless the case asks for statistics or quantiles.
  Statistics(const Case& setup, const Layout& layout);
  explicit Statistics(Decoder& decoder);
  void encode(Encoder& encoder) const;

  /// The memory that the case's statistics will take, with the frames that wait for them.
  static double bytes_needed(const Case& setup, const Layout& layout);

  bool empty() const { return moments_.empty(); }
  bool same_shape(const Statistics& other) const;
  /// Forgets the variables whose statistics the file does not define, as one from an earlier
  /// version may not.
  void keep_those_in(const NetcdfFile& file);

  /// The layout's columns that are summarised. Their places, in this order, make up a frame here.
  std::vector<const Column*> sources_in(const FrameLayout& layout) const;
  std::size_t frame_width() const { return frame_width_; }
  /// How many members are worth adding together.
  std::size_t batch() const;
  /// At the block's places from `place` on. Threads may add at different times or places at once.
  void add(std::size_t time, std::size_t place, const Block& block);
  void count_member(std::size_t time) { ++member_count_[time]; }
  void merge(const Statistics& other);
  /// Fills whichever of NAME_mean, _sd, _min, _max and _quantile the file defines.
  void write(NetcdfFile& file) const;

 private:
  struct Summarised {
    std::string name;
    std::size_t width;
    bool operator==(const Summarised&) const = default;
  };

  Histogram histogram(std::size_t point);
  HistogramView histogram(std::size_t point) const;
  void keep(std::size_t point, std::size_t rank, double value);
  std::vector<double> quantiles(std::size_t time, std::size_t offset, std::size_t width) const;

  std::vector<Summarised> columns_;
  std::size_t frame_width_ = 0;
  std::vector<double> probabilities_;
  std::vector<std::uint32_t> member_count_;  ///< per time
  std::vector<Moments> moments_;             ///< per point: a time and a place in its frame
  // For quantiles, a small ensemble keeps its values, sorted, and a large one histograms.
  std::size_t kept_per_point_ = 0;
  std::vector<double> kept_;
  std::vector<std::uint32_t> histograms_;
};

}  // namespace halocline::output
