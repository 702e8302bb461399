// Puts members' reports into a result. Neighbours that cover the same frames are written together.
//
// A total or a gauge has only a few bytes for each member at one time, and a system call costs as
// much as thousands. So those wait until many members' have gathered, and the outcomes wait with
// them, since a member's status must go last.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "output/layout.hpp"
#include "output/netcdf_file.hpp"
#include "output/report.hpp"

namespace halocline::output {

class ReportWriter {
 public:
  /// It refers to `file` and `layout`.
  ReportWriter(NetcdfFile& file, const Layout& layout, std::size_t first_member);

  /// Each member's reports come in order. They are left without their gauges and predictions.
  void add(std::span<Report* const> reports);
  /// Writes all that waits.
  void flush();

 private:
  NetcdfFile& file_;
  const Layout& layout_;
  std::size_t first_member_;
  FrameLayout fields_;
  FrameLayout totals_;                      ///< of the frames that wait
  std::vector<std::size_t> total_sources_;  ///< their offsets in a whole frame
  std::vector<Report> waiting_;
  std::size_t waiting_bytes_ = 0;
};

}  // namespace halocline::output
