#include "ensemble/steady.hpp"

#include <algorithm>
#include <cmath>

namespace halocline::ensemble {
namespace {

constexpr double trace_salinity = 1e-3;  // g/kg

/// Calls `visit(value, piece_end)` at as many points of each piece as determine it.
template <class Visit>
void sample(const scheme::SignalView& signal, double end, const Visit& visit) {
  int cursor = 0;
  for (int i = 0; i < signal.count && signal.pieces[i].start < end; ++i) {
    const double from = std::max(signal.pieces[i].start, 0.0);
    const double to = i + 1 < signal.count ? std::min(signal.pieces[i + 1].start, end) : end;
    for (int k = 0; k < scheme::Piece::terms && to > from; ++k) {
      const double time = std::lerp(from, to, static_cast<double>(k) / scheme::Piece::terms);
      visit(scheme::mean_of(signal, time, time, cursor), to);
    }
  }
}

double settles_at(const scheme::SignalView& signal, double end, double tolerance) {
  int cursor = 0;
  const double last = scheme::mean_of(signal, end, end, cursor);
  double range = 0;
  sample(signal, end,
         [&](double value, double) { range = std::max(range, std::abs(value - last)); });
  const double allowed = tolerance * range + 1e-14 * std::abs(last);
  double settled = 0;
  sample(signal, end, [&](double value, double piece_end) {
    if (std::abs(value - last) > allowed) settled = piece_end;
  });
  return settled;
}

double largest_change(const scheme::Layers<std::vector<double>>& before,
                      const scheme::Layers<std::vector<double>>& now) {
  double change = 0;
  for (std::size_t i = 0; i < now.lower.size(); ++i) {
    change = std::max({change, std::abs(now.lower[i] - before.lower[i]),
                       std::abs(now.upper[i] - before.upper[i])});
  }
  return change;
}

double largest_area(const MemberState& state) {
  double area = 0;
  for (std::size_t i = 0; i < state.area.lower.size(); ++i) {
    area = std::max(area, state.area.lower[i] + state.area.upper[i]);
  }
  return area;
}

/// Judged by area times salinity, in which a dry layer's placeholder does not count.
bool salt_is_unchanged(const MemberState& before, const MemberState& now, double tolerance) {
  const auto salt = [](const MemberState& state, std::size_t i) {
    return scheme::Layers<double>{state.area.lower[i] * state.salinity.lower[i],
                                  state.area.upper[i] * state.salinity.upper[i]};
  };
  double most = 0;
  double change = 0;
  for (std::size_t i = 0; i < now.salinity.lower.size(); ++i) {
    const scheme::Layers<double> was = salt(before, i);
    const scheme::Layers<double> is = salt(now, i);
    most = std::max(most, is.lower + is.upper);
    change = std::max({change, std::abs(is.lower - was.lower), std::abs(is.upper - was.upper)});
  }
  // Without a floor, a channel that is being flushed would never count as steady.
  return change <= tolerance * std::max(most, trace_salinity * largest_area(now));
}

}  // namespace

double forcing_settles_at(const Member& member, double end, double tolerance) {
  double settled = 0;
  member.for_each_signal([&](const Signal& signal) {
    settled = std::max(settled, settles_at(signal.view(), end, tolerance));
  });
  for (const Change& change : member.changes) {
    if (change.time <= end) settled = std::max(settled, change.time);
  }
  return settled;
}

bool is_unchanged(const MemberState& before, const MemberState& now,
                  const scheme::Settings& settings, double tolerance) {
  const double area = largest_area(now);
  double discharge = 0;
  for (std::size_t i = 0; i < now.area.lower.size(); ++i) {
    discharge =
        std::max({discharge, std::abs(now.discharge.lower[i]), std::abs(now.discharge.upper[i])});
  }
  // Without a floor, a flow that comes to rest would never count as steady.
  const double slow = 1e-3 * area * std::sqrt(settings.gravity * settings.depth_scale);
  return largest_change(before.area, now.area) <= tolerance * area &&
         largest_change(before.discharge, now.discharge) <= tolerance * std::max(discharge, slow) &&
         salt_is_unchanged(before, now, tolerance);
}

}  // namespace halocline::ensemble
