// [wind].
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "case/checking/review.hpp"
#include "case/describe.hpp"
#include "case/tables/drive.hpp"
#include "forcing/fit.hpp"
#include "series/series.hpp"

namespace halocline::casefile {
namespace {

/// N/m² under a wind of `speed` m/s at 10 m, with the drag coefficient of Wu (1982),
/// (0.8 + 0.065·U)·10⁻³.
double stress_under(double speed) {
  constexpr double air_density = 1.2;  // kg/m³
  return air_density * (0.8 + 0.065 * std::abs(speed)) * 1e-3 * std::abs(speed) * speed;
}

/// Piece by piece, so that a record's stress follows its speed between the samples too.
Signal stress_under(const Signal& speed, double end) {
  if (!speed.pieces) return {.offset = stress_under(speed.offset)};
  const std::vector<scheme::Piece>& pieces = *speed.pieces;
  std::vector<scheme::Piece> stress;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const double from = std::max(pieces[i].start, 0.0);
    const double length = std::min(i + 1 < pieces.size() ? pieces[i + 1].start : end, end) - from;
    if (length <= 0) continue;
    scheme::Piece local = pieces[i];
    local.start -= from;
    const auto at = [&](double time) {
      return stress_under(speed.offset + speed.scale * forcing::evaluate(local, time));
    };
    for (scheme::Piece piece :
         forcing::fit(at, length, std::array{0.0, length / 2, length}).pieces) {
      piece.start += from;
      stress.push_back(piece);
    }
  }
  return {.pieces = std::make_shared<const std::vector<scheme::Piece>>(std::move(stress))};
}

class Wind : public Part {
 public:
  static constexpr std::string_view table = "wind";

  explicit Wind(Reading& reading) {
    const Node node = reading.root.table(table);
    node.forbid_both("stress", "speed", "the speed gives the stress");
    is_speed_ = node.find("speed") != nullptr;
    drive_ = is_speed_ ? read_drive(node.find("speed"), Quantity::velocity, reading,
                                    {-150, 150, "from -150 to 150 m/s"})
                       : read_drive(&node.require("stress", "0.05 (or give speed instead)"),
                                    Quantity::stress, reading);
  }

  std::vector<const Drive*> drives() const override { return {&drive_}; }

  void prepare(Draft& draft) const override {
    draft.member.settings.wind = true;
    Signal& wind = draft.member.wind = draft.forcing(drive_).signal;
    if (!is_speed_) return;
    const auto convert = [&] { return stress_under(wind, draft.model.schedule.end); };
    wind = drive_.varies() ? convert()
                           : *shared_stress_.get(std::string(), convert,
                                                 [](const Signal& made) { return bytes_of(made); });
  }

  void review(const Trial& trial, Review& review) const override {
    constexpr double hurricane = 4;  // N/m², under some 33 m/s
    const forcing::Forcing& wind = trial.built.forcing(drive_);
    const double strongest = std::max(-wind.lowest, wind.highest);
    if (is_speed_ || strongest <= hurricane) return;
    review.warn("wind", fmt::format("{}: reaches {:.3g} N/m2{}, which takes a hurricane; if this "
                                    "is a speed in m/s, give it as wind.speed",
                                    drive_.value.where, strongest, trial.in_member()));
  }

  void describe(Description& description) const override {
    description.line("Wind", drive_.describe(description.review) +
                                 (is_speed_ ? " (m/s at 10 m" : " (N/m2") +
                                 ", toward increasing x)");
  }

 private:
  Drive drive_;
  bool is_speed_ = false;
  mutable Cache<Signal> shared_stress_;
};

}  // namespace

Home wind_home() {
  return {{{Wind::table, {"stress", "speed"}}, {"wind.*", series_keys()}},
          read_optional_part<Wind>};
}

}  // namespace halocline::casefile
