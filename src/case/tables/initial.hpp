// [initial].
#pragma once

#include "case/reading/part.hpp"
#include "scheme/number.hpp"

namespace halocline::casefile {

struct Initial : Part {
  Value surface;
  Value interface;
  scheme::Layers<Value> flow;
  scheme::Layers<bool> is_velocity = {false, false};
  scheme::Layers<Value> salinity;  ///< [salinity] puts these into the state

  explicit Initial(Reading& reading);

  std::vector<Field> fields() const override;
  void fill(Draft& draft) const override;
  void review(const Trial& trial, Review& review) const override;
};

}  // namespace halocline::casefile
