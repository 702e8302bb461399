// Recognises a record's format by its content, and hands it to its reader.
#include "series/formats/formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "table/hec_ras.hpp"
#include "table/words.hpp"
#include "table/workbook.hpp"

namespace halocline {
namespace series {
namespace {

struct Format {
  bool (*recognises)(const Text&);
  Table (*read)(const Text&, const SeriesOptions&);
};

constexpr auto formats = std::to_array<Format>({
    {is_dflow_bc, read_dflow_bc},
    {is_json, read_json},
    {is_gesla, read_gesla},
    {is_bodc, read_bodc},
    {is_nrfa, read_nrfa},
    {is_telemac, read_telemac},
    {is_mascaret_law, read_mascaret_law},
    {is_dflow_tim, read_dflow_tim},
});

template <class FindProject>
Table recognise(const std::string& name, std::string bytes, const SeriesOptions& options,
                FindProject find_project) {
  if (is_netcdf(bytes)) return read_netcdf(name, std::move(bytes), options);
  const Text text = decode_sheet_or_text(name, std::move(bytes), options.table);
  if (is_hec_ras_flow(text)) {
    const std::optional<Text> project = find_project();
    return read_hec_ras_flow(text, options, project ? &*project : nullptr);
  }
  for (const Format& format : formats) {
    if (text.delimiter == 0 && format.recognises(text)) return format.read(text, options);
  }
  const std::optional<Text> flattened = with_one_header_row(text);
  return Table(flattened ? *flattened : text, options.table);
}

Table not_empty(Table table) {
  if (table.rows() == 0) {
    refuse(table.name(), 0, fmt::format("this {} file holds no values", table.format()));
  }
  return table;
}

}  // namespace

Heading heading(std::string_view name, std::string_view unit) {
  return {std::string(name), words::slug(name), std::string(unit)};
}

std::string_view first_statement(const Text& text, std::string_view comment) {
  for (words::Lines lines(text.content); !lines.done();) {
    const std::string_view line = words::trim(lines.next());
    if (!line.empty() && comment.find(line[0]) == std::string_view::npos) return line;
  }
  return {};
}

bool has_line_starting(const Text& text, std::string_view start, std::size_t lines) {
  for (words::Lines rest(text.content); !rest.done() && rest.number() < lines;) {
    std::string line = words::lower(words::plain(words::trim(rest.next()).substr(0, 80)));
    std::erase_if(line, [](char c) { return c == ' ' || c == '\t'; });
    if (line.starts_with(start)) return true;
  }
  return false;
}

void add_spaced_row(Table& table, std::size_t number, std::string_view line) {
  auto fields = words::tokens(line, " \t;");
  if (fields.size() != table.columns() || fields[0].ends_with(','))
    fields = words::tokens(line, " \t;,");
  if (fields.size() != table.columns()) {
    refuse(table.name(), number,
           fmt::format("{} has {}, where this {} file has {}; is it truncated?",
                       words::excerpt(line), words::count_of(fields.size(), "value"),
                       table.format(), words::count_of(table.columns(), "column")));
  }
  std::vector<std::string> cells(fields.begin(), fields.end());
  // These formats never group thousands, so a comma within a number is its decimal mark.
  for (std::string& cell : cells) std::ranges::replace(cell, ',', '.');
  table.add_row(number, cells);
}

}  // namespace series

Table decode_record(const std::string& name, std::string bytes, const SeriesOptions& options,
                    const Text* project) {
  return series::not_empty(series::recognise(name, std::move(bytes), options, [&] {
    return project != nullptr ? std::optional(*project) : std::nullopt;
  }));
}

Table read_record(const std::filesystem::path& path, const SeriesOptions& options) {
  return series::not_empty(series::recognise(path.string(), read_bytes(path), options,
                                             [&] { return hec_ras::find_project(path); }));
}

}  // namespace halocline
