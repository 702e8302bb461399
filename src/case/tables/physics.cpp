// [physics].
#include <fmt/core.h>

#include "case/building/draft.hpp"
#include "case/describe.hpp"
#include "case/tables/numerics.hpp"

namespace halocline::casefile {
namespace {

using scheme::FrontLaw;

class Physics : public Part {
 public:
  explicit Physics(Reading& reading) {
    const Node table = reading.root.table("physics");
    NumberReader& numbers = reading.numbers;
    if (reading.root.find("salinity") != nullptr) {
      table.forbid(
          {"density_ratio"},
          "cannot be given with [salinity], which sets each layer's density; remove one of them");
    } else {
      density_ratio_ =
          numbers.value(table.require("density_ratio", "0.975 (or add [salinity])"),
                        {positive.low, 1, "more than 0 and at most 1 (upper density over lower)"});
    }
    front_ = table.choice("front", FrontLaw::none,
                          {{"none", FrontLaw::none},
                           {"benjamin", FrontLaw::benjamin},
                           {"huppert-simpson", FrontLaw::huppert_simpson}});
    if (front_ != FrontLaw::none) {
      require_default_flux(*table.find("front"), "condition on fronts", reading.root);
    }
    gravity_ = numbers.value_or(table, "gravity", scheme::Settings{}.gravity, positive);
  }

  void prepare(Draft& draft) const override {
    scheme::Settings& settings = draft.member.settings;
    settings.gravity = gravity_.evaluate(draft.evaluator);
    settings.front = front_;
    if (density_ratio_.given()) settings.density_ratio = density_ratio_.evaluate(draft.evaluator);
  }

  void describe(Description& description) const override {
    constexpr std::array fronts = {"", ", Benjamin's fronts", ", Huppert and Simpson's fronts"};
    description.line("Physics",
                     fmt::format("{}, gravity {}{}",
                                 density_ratio_.given() ? "density ratio " + shown(density_ratio_)
                                                        : "densities from salinity",
                                 shown(gravity_), fronts.at(static_cast<std::size_t>(front_))));
  }

 private:
  Value density_ratio_;
  Value gravity_;
  FrontLaw front_ = FrontLaw::none;
};

}  // namespace

Home physics_home() {
  return {{{"physics", {"density_ratio", "gravity", "front"}}}, read_part<Physics>};
}

}  // namespace halocline::casefile
