// Threads that share the tiles of one channel.
#pragma once

#include <algorithm>
#include <chrono>

#include "cpu/flush_denormals.hpp"

namespace halocline::cpu {

/// Decides whether to share work out. A team goes at the pace of its slowest thread, and on a busy
/// machine one of them is often not running at all. It is therefore judged by the time that it
/// saves, and rests for far longer than any time that it has lost.
class TeamRecord {
 public:
  bool rests(double now) const { return now < rest_until_; }

  /// Work that one thread would have done in `alone` seconds took `together`, and ended at `now`.
  void enter(double alone, double together, double now) {
    credit_ = std::min(credit_ + alone - together, most_credit);
    if (credit_ > -tolerated_loss) return;
    rest_until_ = now - rest_per_loss * credit_;
    credit_ = 0;
  }

 private:
  static constexpr double most_credit = 0.02;  ///< s; a good spell does not excuse a long bad one
  static constexpr double tolerated_loss = 1e-3;  ///< s; threads take a while to wake
  static constexpr double rest_per_loss = 30;

  double credit_ = 0;
  double rest_until_ = 0;
};

class Team {
 public:
  /// Calls `work(part)` for each part under `size`, on as many threads if that pays.
  void share(int size, const auto& work) {
    if (size == 1 || record_.rests(seconds())) {
      for (int part = 0; part < size; ++part) work(part);
      return;
    }
    const double start = seconds();
    double quickest = HUGE_VAL;  // the part that was least disturbed
#pragma omp parallel for num_threads(size) schedule(static, 1) reduction(min : quickest)
    for (int part = 0; part < size; ++part) {
      [[maybe_unused]] const FlushDenormals flush;
      const double begun = seconds();
      work(part);
      quickest = std::min(quickest, seconds() - begun);
    }
    const double end = seconds();
    record_.enter(size * quickest, end - start, end);
  }

 private:
  static double seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
  }

  TeamRecord record_;
};

}  // namespace halocline::cpu
