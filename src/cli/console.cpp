#include "cli/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace halocline::cli {
namespace {

std::string clock_time(double seconds) {
  const long whole = std::lround(std::min(seconds, 1e9));
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

std::size_t terminal_columns() {
  winsize size = {};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void print(std::FILE* stream, std::string_view text) {
  std::string safe;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    const bool control = (code < 0x20 && c != '\n' && c != '\t') || code == 0x7f;
    safe += control ? fmt::format("\\x{:02x}", code) : std::string(1, c);
  }
  std::fputs(safe.c_str(), stream);
  std::fflush(stream);
}

ProgressBar::ProgressBar(bool wanted)
    : enabled_(wanted && isatty(STDERR_FILENO) == 1), owes_explanation_(wanted && !enabled_) {}

void ProgressBar::show(const Progress& progress) {
  if (!enabled_) return;
  constexpr int width = 30;
  const auto filled = static_cast<std::size_t>(progress.fraction * width);
  std::string line = fmt::format("[{:<{}}] {:3}%", std::string(filled, '#'), width,
                                 static_cast<int>(100 * progress.fraction));
  if (progress.members > 1) {
    line += fmt::format("  {}/{} members", progress.members_done, progress.members);
  }
  if (progress.seconds_remaining >= 0) {
    line += fmt::format("  {} remaining", clock_time(progress.seconds_remaining));
  }
  std::fputs(("\r" + line.substr(0, terminal_columns() - 1) + "\x1b[K").c_str(), stderr);
  showing_ = true;
}

void ProgressBar::show_checking(std::string_view subject, double fraction) {
  if (std::exchange(owes_explanation_, false))
    print(stderr, "Checking every member of a large ensemble...\n");
  if (!enabled_) return;
  const std::string line =
      fmt::format("{:3}% of the members checked for {}", static_cast<int>(100 * fraction), subject);
  std::fputs("\r", stderr);
  print(stderr, line.substr(0, terminal_columns() - 1));
  std::fputs("\x1b[K", stderr);
  showing_ = true;
}

void ProgressBar::clear() {
  if (showing_) std::fputs("\r\x1b[K", stderr);
  showing_ = false;
}

}  // namespace halocline::cli
