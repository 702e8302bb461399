// What headings call each quantity, in words and in USGS parameter codes.
#pragma once

#include <string>
#include <string_view>

#include "series/series.hpp"
#include "table/units.hpp"

namespace halocline::series {

struct Kind {
  Dimension dimension;
  std::string_view noun;
  std::string_view names;  ///< Squashed headings that hold it.
};

const Kind& kind_of(Quantity quantity);

/// How strongly a heading says that it holds this kind: 2 by name, 1 by unit alone, 0 if it says
/// nothing, and -1 if it names something else.
int affinity(const Heading& heading, const Kind& wanted);
/// Such as "Flow_Inst" or "observed level".
bool is_named_with_qualifiers(const Heading& heading, const Kind& wanted);
/// Whether the heading states a unit of any quantity.
bool has_any_unit(const Heading& heading);
/// Whether it says no more than "value".
bool is_generic(const Heading& heading);
bool is_conductivity(const Heading& heading);

/// In "00060", "00060_Mean", "02_00060", "X_00060_00003" or "USGS:07374525:00060:00000", the
/// parameter code 00060.
std::string_view usgs_code(const Heading& heading);
/// What a USGS column holds, as "Discharge, cubic feet per second": from the comments above the
/// table or, where those were removed, from its parameter code.
std::string usgs_description(const Heading& heading, const std::vector<std::string>& comments = {});
/// A USGS heading is spelled out, so that it reads like any other.
Heading spelled_out(const Heading& heading, const std::vector<std::string>& comments = {});

}  // namespace halocline::series
