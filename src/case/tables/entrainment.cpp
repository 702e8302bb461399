// [entrainment].
#include <fmt/core.h>

#include "case/building/draft.hpp"
#include "case/describe.hpp"

namespace halocline::casefile {
namespace {

using scheme::EntrainmentLaw;

class Entrainment : public Part {
 public:
  explicit Entrainment(Reading& reading) {
    if (reading.root.find("entrainment") == nullptr) return;
    const Node table = reading.root.table("entrainment");
    law_ = table.choice("law", EntrainmentLaw::interface,
                        {{"interface", EntrainmentLaw::interface},
                         {"published", EntrainmentLaw::published},
                         {"none", EntrainmentLaw::none}});
    if (law_ == EntrainmentLaw::published && reading.root.find("salinity") != nullptr) {
      table.forbid({"law"},
                   "\"published\" does not conserve volume, so it cannot carry [salinity]; use law "
                   "= \"interface\", or [mixing]");
    }
    if (law_ != EntrainmentLaw::none) table.require("coefficient", "0.1");
    if (law_ == EntrainmentLaw::none && !table.find("law")->overridden) {
      reading.inputs.warn_of_idle(table, {"coefficient"}, "with law = \"none\"");
    }
    coefficient_ = reading.numbers.value_or(table, "coefficient", 0, not_negative);
  }

  void prepare(Draft& draft) const override {
    draft.member.settings.entrainment = law_;
    draft.member.settings.entrainment_coefficient = coefficient_.evaluate(draft.evaluator);
  }

  void describe(Description& description) const override {
    description.line(
        "Entrainment",
        law_ == EntrainmentLaw::none
            ? "none"
            : fmt::format("{}, coefficient {}",
                          law_ == EntrainmentLaw::published ? "published" : "interface",
                          shown(coefficient_)));
  }

 private:
  EntrainmentLaw law_ = EntrainmentLaw::none;
  Value coefficient_;
};

}  // namespace

Home entrainment_home() {
  return {{{"entrainment", {"law", "coefficient"}}}, read_part<Entrainment>};
}

}  // namespace halocline::casefile
