#pragma once

#include <cstdio>
#include <string>
#include <string_view>

#include "halocline/run.hpp"

namespace halocline::cli {

/// Control characters from users' files are shown as escapes, so they cannot drive the terminal.
void print(std::FILE* stream, std::string_view text);

/// One line on standard error, if that is a terminal.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  void show(const Progress& progress);
  /// While a huge ensemble is checked. Without a terminal, one line says what the wait is for.
  void show_checking(std::string_view subject, double fraction);
  void clear();

 private:
  bool enabled_;
  bool owes_explanation_;
  bool showing_ = false;
};

}  // namespace halocline::cli
