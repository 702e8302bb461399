// [output].
#pragma once

#include "case/output_request.hpp"
#include "case/reading/part.hpp"

namespace halocline::casefile {

struct Output : Part {
  OutputRequest request;

  explicit Output(Reading& reading);

  void describe(Description& description) const override;
};

/// Fills the schedule's output and gauge times.
void read_output_times(const Node& output, Reading& reading);

}  // namespace halocline::casefile
