// [mixing].
#include <fmt/core.h>

#include "case/building/draft.hpp"
#include "case/describe.hpp"

namespace halocline::casefile {
namespace {

class Mixing : public Part {
 public:
  static constexpr std::string_view table = "mixing";

  explicit Mixing(Reading& reading) {
    const Node node = reading.root.table(table);
    if (reading.root.find("salinity") == nullptr) {
      node.refuse(
          "needs [salinity]; add that table in place of physics.density_ratio, or use "
          "[entrainment]");
    }
    // At 1, water would cross the interface as fast as the layers slide past each other.
    constexpr Range rate = {0, 1, "from 0 to 1, such as 3.5e-4"};
    NumberReader& numbers = reading.numbers;
    upward_ = numbers.value_or(node, "upward", 0, rate);
    downward_ = numbers.value_or(node, "downward", 0, rate);
    exponent_ = numbers.value_or(node, "exponent", scheme::Salt{}.exponent,
                                 {0, 10, "from 0 to 10, such as 1.5"});
    if (!upward_.given() && !downward_.given()) {
      reading.inputs.warn(
          {node.where() +
           ": has no effect without upward or downward; add one, such as upward = 3.5e-4"});
    }
  }

  void prepare(Draft& draft) const override {
    scheme::Salt& salt = draft.member.settings.salt;
    salt.upward = upward_.evaluate(draft.evaluator);
    salt.downward = downward_.evaluate(draft.evaluator);
    salt.exponent = exponent_.evaluate(draft.evaluator);
  }

  void describe(Description& description) const override {
    description.line("Mixing", fmt::format("upward {}, downward {}, exponent {}", shown(upward_),
                                           shown(downward_), shown(exponent_)));
  }

 private:
  Value upward_;
  Value downward_;
  Value exponent_;
};

}  // namespace

Home mixing_home() {
  return {{{Mixing::table, {"upward", "downward", "exponent"}}}, read_optional_part<Mixing>};
}

}  // namespace halocline::casefile
