#include "tide/harmonics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "table/words.hpp"

namespace halocline::tide {
namespace {

using Column = std::optional<std::size_t>;

Column column_of_names(const Table& table) {
  const std::size_t rows = std::min<std::size_t>(table.rows(), 20);
  for (std::size_t column = 0; column < std::min<std::size_t>(table.columns(), 50); ++column) {
    std::vector<std::string_view> known;
    for (std::size_t row = 0; row < rows; ++row) {
      const std::string_view name = table.cell(row, column);
      // A record may name its unit, mm, or its station, S1, on every row.
      if (find_constituent(name) && std::ranges::count(known, name) == 0) known.push_back(name);
    }
    if (2 * known.size() > rows) return column;
  }
  return std::nullopt;
}

/// The first column of numbers whose heading has a word of the earliest of these lists.
Column column_headed(const Table& table, std::initializer_list<std::string_view> lists) {
  for (const std::string_view list : lists) {
    for (std::size_t i = 0; i < table.columns(); ++i) {
      const std::string& name = table.headings()[i].name;
      if (table.has_numbers(i) && words::mentions(name, list) &&
          !words::mentions(name, "err error ci sd std"))
        return i;
    }
  }
  return std::nullopt;
}

Column column_of_amplitudes(const Table& table) {
  return column_headed(table, {"amplitude amplitudes ampl amp amplitud", "a h"});
}

Column column_of_phases(const Table& table) {
  for (std::size_t i = 0; i < table.columns(); ++i) {
    const std::string& text = table.headings()[i].text;
    if (words::mentions(text, "phase") && words::mentions(text, "gmt utc greenwich")) return i;
  }
  return column_headed(table, {"phase phases pha epoch lag fase", "g"});
}

void check_speed(const Table& table, std::size_t row, std::size_t column,
                 const Constituent& constituent) {
  const auto speed = table.optional_number(row, column);
  // Speeds may be rounded, or in cycles or radians an hour.
  const auto agrees = [&](double degrees) {
    return std::abs(*speed * degrees - constituent.speed()) <= 0.06;
  };
  if (!speed || agrees(1) || agrees(360) || agrees(57.29578)) return;
  refuse(table.name(), table.line(row),
         fmt::format("{} has a speed of {:.7g} degrees an hour, not {}; check its name",
                     constituent.name, constituent.speed(), *speed));
}

}  // namespace

bool lists_constituents(const Table& table) {
  if (!column_of_names(table)) return false;
  return table.has_header() ? column_of_amplitudes(table) && column_of_phases(table)
                            : table.rows() > 1;
}

Harmonics parse_harmonics(const Table& table) {
  const Column names = column_of_names(table);
  const Column amplitudes = table.has_header() || !names ? column_of_amplitudes(table) : *names + 1;
  const Column phases = table.has_header() || !names ? column_of_phases(table) : *names + 2;
  if (!names || !amplitudes || !phases || *phases >= table.columns()) {
    refuse(table.name(), 0,
           fmt::format("a table of constituents needs columns of name (such as M2), amplitude and "
                       "phase; the columns here are {}",
                       table.list_headings()));
  }
  const Column speeds = column_headed(table, {"speed"});
  Harmonics harmonics{{}, *amplitudes, *phases};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double amplitude = table.number(row, *amplitudes);
    if (amplitude == 0) continue;
    const std::string_view name = table.cell(row, *names);
    const auto constituent = find_constituent(name);
    if (!constituent) {
      refuse(table.name(), table.line(row),
             fmt::format("the constituent {} is unknown; remove it if it is small, or give the "
                         "predicted tide as a series. The known ones are {}",
                         words::excerpt(name), list_constituents()));
    }
    const auto is_same = [&](const Harmonic& other) {
      return other.constituent.multiples == constituent->multiples &&
             other.constituent.angles == constituent->angles;
    };
    if (std::ranges::any_of(harmonics.terms, is_same)) {
      refuse(table.name(), table.line(row),
             fmt::format("{} is given twice; keep one station in a file", constituent->name));
    }
    if (speeds) check_speed(table, row, *speeds, *constituent);
    const bool is_mean = constituent->speed() == 0;
    harmonics.terms.push_back({*constituent, amplitude, is_mean ? 0 : table.number(row, *phases)});
  }
  return harmonics;
}

}  // namespace halocline::tide
