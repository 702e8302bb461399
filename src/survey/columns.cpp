#include "survey/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "table/units.hpp"
#include "table/words.hpp"

namespace halocline::survey {
namespace {

// Squashed, and in order of preference.
constexpr std::string_view x_names =
    "chainage riverstation riverkm rivermile rkm abscissa abscisse pk alongchannel "
    "distancealong alongchanneldistance distancealongchannel channeldistance longitudinal "
    "longitudinaldistance distanceupstream distancedownstream along x xposition xcoordinate "
    "distance dist position rs km s";
constexpr std::string_view station_names =
    "station sta stn offset lateral lateraldistance lateraloffset across distanceacross "
    "crosschannel crossdistance transverse y distance dist";
constexpr std::string_view elevation_names =
    "elevation elev z bedelevation bedlevel bottomelevation groundelevation groundlevel level "
    "bed zb el height altitude cote stage pointz hohe hoogte";
constexpr std::string_view section_names =
    "section sectionid sectionname sectionno crosssection crosssectionid xs xsid xsection profile "
    "profileid profil transect transectid line name id";
constexpr std::string_view width_names = "width topwidth channelwidth breadth largeur sigma b w";

/// "Elev_NAVD88_ft" gives "elev".
std::string without_datum(const Heading& heading) {
  std::string name;
  for (const std::string_view word : words::tokens(heading.name, "_")) {
    const std::string_view letters = word.substr(0, word.find_first_of("0123456789"));
    if (letters.empty() || words::is_among(letters, "navd ngvd nap ngf nhn nn ahd od aod msl mllw"))
      continue;
    name.append(name.empty() ? "" : "_").append(word);
  }
  return stem_of({{}, name, {}}, Dimension::length);
}

/// In these, the unit is part of the name.
std::string as_river_distance(const Heading& heading) {
  return words::is_among(words::squash(heading.name), "riverkm rivermile rm flusskilometer") ? "rkm"
                                                                                             : "";
}

/// Gives each column to at most one role.
class ColumnPicker {
 public:
  explicit ColumnPicker(const Table& table) : table_(table) {
    for (const Heading& heading : table.headings())
      stems_.push_back(stem_of(heading, Dimension::length));
    if (!counts_stations()) fall_back(x_names, as_river_distance);
    fall_back(elevation_names, without_datum);
  }

  bool has(std::string_view stem) const { return std::ranges::count(stems_, stem) > 0; }

  /// Surveyors count stations along a line, and offsets across it.
  bool counts_stations() const {
    return (has("station") || has("sta")) && (has("offset") || has("width"));
  }

  /// The first with one of these names that passes the test.
  template <class Test>
  Column first(std::string_view names, Test test) const {
    for (const std::string_view name : words::tokens(names)) {
      const std::size_t column = std::ranges::find(stems_, name) - stems_.begin();
      if (column < stems_.size() && test(column)) return column;
    }
    return std::nullopt;
  }

  Column take(std::string_view names) {
    for (const std::string_view name : words::tokens(names)) {
      const auto found = std::ranges::find(stems_, name);
      if (found == stems_.end()) continue;
      found->clear();
      const std::size_t column = found - stems_.begin();
      if (const auto twin = std::ranges::find(stems_, name); twin != stems_.end()) {
        refuse(table_.name(), 0,
               fmt::format("columns {} and {} give the same quantity; rename the one not wanted",
                           table_.label(column), table_.label(twin - stems_.begin())));
      }
      return column;
    }
    return std::nullopt;
  }

 private:
  /// Where no column has one of these names, takes those that have one when read another way.
  void fall_back(std::string_view names, std::string (*reading)(const Heading&)) {
    const auto fits = [&](const std::string& stem) { return words::is_among(stem, names); };
    if (std::ranges::any_of(stems_, fits)) return;
    for (std::size_t i = 0; i < stems_.size(); ++i) {
      if (std::string stem = reading(table_.headings()[i]); fits(stem)) stems_[i] = std::move(stem);
    }
  }

  const Table& table_;
  std::vector<std::string> stems_;
};

/// Whether `column` keeps one value for as long as `key` does.
bool is_constant_within(const Table& table, std::size_t key, std::size_t column) {
  std::size_t first = 0;
  for (std::size_t row = 1; row < table.rows(); ++row) {
    if (!table.cell(row, key).empty() && table.cell(row, key) != table.cell(first, key))
      first = row;
    if (!table.cell(row, column).empty() && table.cell(row, column) != table.cell(first, column))
      return false;
  }
  return true;
}

/// Whether a column gives runs of rows one value, as it would a section's points.
bool groups_rows(const Table& table, std::size_t column) {
  std::size_t runs = 1;
  for (std::size_t row = 1; row < table.rows(); ++row) {
    if (!table.cell(row, column).empty() && table.cell(row, column) != table.cell(row - 1, column))
      ++runs;
  }
  return runs > 1 && 2 * runs <= table.rows();
}

}  // namespace

Columns find_columns(const Table& table) {
  ColumnPicker picker(table);
  // Beside a chainage and an offset, x and y are map coordinates.
  const bool as_documented = picker.has("x") && (picker.has("station") || picker.has("width"));
  Column x = picker.take(as_documented ? "x" : x_names);
  if (!x && picker.counts_stations()) x = picker.take("station sta");
  const Column elevation = picker.take(elevation_names);
  const bool only_width = picker.has("width") && !picker.has("station");
  const Column station = only_width ? std::nullopt : picker.take(station_names);
  const Column third = station ? station : picker.take(width_names);
  if (!x || !elevation || !third) {
    refuse(
        table.name(), table.has_header() ? 0 : table.line(0),
        fmt::format(
            "no column gives {}. A header must name x,station,elevation or "
            "x,elevation,width, or section,easting,northing,elevation; the columns here are {}{}",
            !x           ? "x"
            : !elevation ? "the elevation"
                         : "a station or a width",
            table.list_headings(),
            !elevation && picker.has("depth")
                ? ". Give depths as elevations, which are positive upward"
                : ""));
  }
  return {{*x, *elevation, *third}, !station};
}

std::optional<MapColumns> find_map_columns(const Table& table) {
  const ColumnPicker picker(table);
  const auto any = [](std::size_t) { return true; };
  Column east = picker.first(
      "easting eastings east e utme utmx rechtswert x xcoordinate xcoord xutm pointx", any);
  Column north = picker.first(
      "northing northings north n utmn utmy hochwert y ycoordinate ycoord yutm pointy", any);
  const bool degrees = !east || !north;
  if (degrees) {
    east = picker.first("longitude lon long", any);
    north = picker.first("latitude lat", any);
  }
  const Column elevation = picker.first(elevation_names, any);
  if (!east || !north || !elevation || picker.has("width")) return std::nullopt;
  const auto groups = [&](std::size_t column) {
    return column != east && groups_rows(table, column);
  };
  Column name = picker.first(section_names, groups);
  // Where x itself sorts the rows into sections, a code says only what each point is.
  if (!name && !groups_rows(table, *east) && !picker.first(x_names, groups)) {
    name = picker.first("description desc code", groups);
  }
  const auto is_along = [&](std::size_t column) {
    return groups(column) && table.has_numbers(column) &&
           (!name || is_constant_within(table, *name, column));
  };
  Column chainage = picker.first(x_names, is_along);
  if (!chainage) chainage = picker.first("station sta", is_along);
  const auto is_across = [&](std::size_t column) { return column != north && column != chainage; };
  if ((!name && !chainage) || (chainage && picker.first(station_names, is_across)))
    return std::nullopt;
  // Beside a section's name, an x that is the same for all of its points is its chainage.
  if (!chainage && stem_of(table.headings()[*east], Dimension::length).starts_with('x') &&
      is_constant_within(table, *name, *east)) {
    return std::nullopt;
  }
  return MapColumns{*east, *north, *elevation, name, chainage, degrees};
}

Column find_reach_column(const Table& table) {
  return ColumnPicker(table).take("reach reachname bief branch");
}

}  // namespace halocline::survey
