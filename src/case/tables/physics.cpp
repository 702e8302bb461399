// [physics].
#include <fmt/core.h>

#include "case/building/draft.hpp"
#include "case/describe.hpp"

namespace halocline::casefile {
namespace {

class Physics : public Part {
 public:
  explicit Physics(Reading& reading) {
    const Node table = reading.root.table("physics");
    NumberReader& numbers = reading.numbers;
    density_ratio_ =
        numbers.value(table.require("density_ratio", "0.975"),
                      {positive.low, 1, "more than 0 and at most 1 (upper density over lower)"});
    gravity_ = numbers.value_or(table, "gravity", scheme::Settings{}.gravity, positive);
  }

  void prepare(Draft& draft) const override {
    scheme::Settings& settings = draft.member.settings;
    settings.gravity = gravity_.evaluate(draft.evaluator);
    settings.density_ratio = density_ratio_.evaluate(draft.evaluator);
  }

  void describe(Description& description) const override {
    description.line("Physics", fmt::format("density ratio {}, gravity {}", shown(density_ratio_),
                                            shown(gravity_)));
  }

 private:
  Value density_ratio_;
  Value gravity_;
};

}  // namespace

Home physics_home() {
  return {{{"physics", {"density_ratio", "gravity"}}}, read_part<Physics>};
}

}  // namespace halocline::casefile
