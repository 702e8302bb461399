// The one reader of delimited tables: sections, time series and ensemble members.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table/numbers.hpp"
#include "table/text.hpp"

namespace halocline {

/// What a file may leave open. Each field is the case-file key of that name, as the user wrote it;
/// an empty one is worked out from the file, and a wrong one is an InputError.
struct TableOptions {
  std::string encoding;    ///< An iconv name, such as "windows-1251".
  std::string delimiter;   ///< One character, or "tab" or "space".
  std::string decimal;     ///< "." or ",".
  std::string sheet = {};  ///< Of a workbook: a name, or a position from 1.
};

/// A column's heading. "Bed Level (ft)" has the name "bed_level" and the unit "ft".
struct Heading {
  std::string text;  ///< As written.
  std::string name;  ///< Lower case, words joined by '_', without what is in brackets.
  std::string unit;  ///< What is in brackets, or in a row of units below.

  static Heading from(std::string_view text);
};

/// What the reader of a named format tells of the table that it fills.
struct Origin {
  std::string format;
  std::string series = {};  ///< The one that was chosen, where the format can hold several.
  std::vector<std::string> preamble = {};
  std::vector<std::string> notes = {};
};

class Table {
 public:
  explicit Table(const Text& text, const TableOptions& options = {});
  /// Without rows as yet. Its numbers have decimal points.
  Table(std::string name, std::vector<Heading> headings, Origin origin);

  /// `line` is 0 in a format that has none.
  void add_row(std::size_t line, const std::vector<std::string>& cells);
  Table with_rows(const std::vector<std::size_t>& rows) const;

  const std::string& name() const { return name_; }
  /// Without a header row, every heading is blank.
  const std::vector<Heading>& headings() const { return headings_; }
  bool has_header() const { return has_header_; }
  /// The comment and title lines above the header.
  const std::vector<std::string>& preamble() const { return origin_.preamble; }
  /// The comments and remarks below the last row.
  const std::vector<std::string>& closing() const { return closing_; }
  /// Both are empty for a plain table.
  const std::string& format() const { return origin_.format; }
  const std::string& series() const { return origin_.series; }
  /// What was assumed or skipped; each names the file.
  const std::vector<std::string>& notes() const { return origin_.notes; }
  /// A file that was cut short seldom does.
  bool ends_with_line_break() const { return ends_with_line_break_; }

  std::size_t columns() const { return headings_.size(); }
  std::size_t rows() const { return rows_.size(); }
  std::size_t line(std::size_t row) const { return rows_[row].line; }

  /// The column with this heading, in any letter case, with or without its unit. Refuses a
  /// heading that fits several.
  std::optional<std::size_t> find(std::string_view heading) const;
  /// The headings in quotes, for messages.
  std::string list_headings() const;
  /// One heading in quotes, or else the number of its column.
  std::string label(std::size_t column) const;

  bool has_numbers(std::size_t column) const { return marks_[column].numbers; }

  /// Trimmed and unquoted.
  std::string_view cell(std::size_t row, std::size_t column) const;
  /// Nothing for a blank or a mark of absence such as "NA"; refuses other text.
  std::optional<double> optional_number(std::size_t row, std::size_t column) const;
  /// Refuses anything but a finite number.
  double number(std::size_t row, std::size_t column) const;

 private:
  struct Row {
    std::uint32_t line;
    std::uint32_t first_cell;
    std::uint32_t cells;
  };

  /// What a column's numbers show of the way they are written.
  struct Marks {
    bool numbers = false;
    bool hundreds = false;   ///< Whole numbers of three digits, as stand beside grouped thousands.
    PerMark<bool> decimal;   ///< This mark can only be a decimal mark in some number...
    PerMark<bool> grouping;  ///< ...or can only be grouping thousands.
  };

  void note_marks(std::string_view text, Marks& marks);
  void check_last_number();
  char decimal_mark_for(std::size_t row, std::size_t column) const;

  std::string name_;
  std::vector<Heading> headings_;
  bool has_header_ = false;
  Origin origin_;
  std::vector<std::string> closing_;
  std::vector<Row> rows_;
  std::string characters_;
  std::vector<std::uint32_t> cell_starts_;
  std::vector<Marks> marks_;
  PerMark<bool> decimal_anywhere_;
  PerMark<bool> doubtful_anywhere_;
  char delimiter_ = ',';
  char decimal_ = 0;
  bool ends_with_line_break_ = true;
};

/// From text, or from a workbook.
Table read_table(const std::filesystem::path& path, const TableOptions& options = {});

}  // namespace halocline
