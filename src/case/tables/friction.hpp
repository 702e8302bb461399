// [friction].
#pragma once

#include "case/reading/model.hpp"
#include "geometry/channel.hpp"

namespace halocline::casefile {

/// What the friction asks of the section tables, which are read before it.
geometry::PerimeterRule perimeter_rule(const Reading& reading);

}  // namespace halocline::casefile
