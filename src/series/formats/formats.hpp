// The readers of named formats. Each turns its file into a plain table, with what the format
// implies spelled out in the headings and the preamble.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "series/series.hpp"

namespace halocline::series {

inline constexpr std::string_view times_in_utc = "time zone: UTC";

/// A heading whose name is not searched for a unit in brackets.
Heading heading(std::string_view name, std::string_view unit = {});

bool is_netcdf(std::string_view bytes);
Table read_netcdf(const std::string& name, std::string bytes, const SeriesOptions& options);

bool is_json(const Text& text);
Table read_json(const Text& text, const SeriesOptions& options);

bool is_hec_ras_flow(const Text& text);
Table read_hec_ras_flow(const Text& text, const SeriesOptions& options, const Text* project);

bool is_dflow_bc(const Text& text);
Table read_dflow_bc(const Text& text, const SeriesOptions& options);
bool is_dflow_tim(const Text& text);
Table read_dflow_tim(const Text& text, const SeriesOptions& options);

bool is_telemac(const Text& text);
Table read_telemac(const Text& text, const SeriesOptions& options);
bool is_mascaret_law(const Text& text);
Table read_mascaret_law(const Text& text, const SeriesOptions& options);

bool is_gesla(const Text& text);
Table read_gesla(const Text& text, const SeriesOptions& options);
bool is_bodc(const Text& text);
Table read_bodc(const Text& text, const SeriesOptions& options);
bool is_nrfa(const Text& text);
Table read_nrfa(const Text& text, const SeriesOptions& options);

/// The text of a TOA5 file or a HEC-DSSVue export as a plain table; nothing for any other text.
std::optional<Text> with_one_header_row(const Text& text);

/// The first line that is neither blank nor starts with one of the `comment` marks.
std::string_view first_statement(const Text& text, std::string_view comment);
/// Whether one of the first lines starts so, apart from letter case and spaces.
bool has_line_starting(const Text& text, std::string_view start, std::size_t lines);
/// Adds a line of cells between spaces or commas. Refuses one that does not fill the columns.
void add_spaced_row(Table& table, std::size_t number, std::string_view line);

}  // namespace halocline::series
