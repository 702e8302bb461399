// The keys and description of [ensemble]. case/design reads it, before any number can be read.
#include <fmt/core.h>

#include <cmath>

#include "case/checking/review.hpp"
#include "case/describe.hpp"

namespace halocline::casefile {
namespace {

constexpr double least_gain_to_advise = 2;

/// To two figures.
double rounded(double count) {
  if (count < 100) return count;
  const double unit = std::pow(10, std::floor(std::log10(count)) - 1);
  return std::round(count / unit) * unit;
}

class Ensemble : public Part {
 public:
  explicit Ensemble(Reading& /*reading*/) {}

  void describe(Description& description) const override {
    const Model& model = description.model;
    const Review& review = description.review;
    std::string fixed;
    for (const Variable& one : model.parameters.fixed) {
      fixed += fmt::format("{}{} = {:.10g}", fixed.empty() ? "" : ", ", one.name,
                           model.parameters.slots[one.slot]);
    }
    if (!fixed.empty()) description.line("Fixed", fixed);
    const Design& design = model.design;
    const std::string kind = design.describe();
    description.line("Members",
                     fmt::format("{}{}", design.members(), kind.empty() ? "" : " (" + kind + ")"));
    for (std::size_t i = 0; i < design.names().size(); ++i) {
      description.line("",
                       fmt::format("{}: {}", design.names()[i],
                                   format_span(review.box[model.parameters.varied_slots[i]], 6)));
    }
    const Interval steps = review.steps;
    const double work = (steps.low + steps.high) / 2 * model.grid.cells *
                        static_cast<double>(model.design.members());
    description.line("Steps",
                     fmt::format("about {} per member, {:.2g} cell-steps in all",
                                 format_span({rounded(steps.low), rounded(steps.high)}, 9), work));
    if (review.implicit_gain >= least_gain_to_advise) {
      description.line(
          "", fmt::format("numerics.stepping = \"implicit\" would finish about {:.0f} times sooner",
                          review.implicit_gain));
    }
    description.line("Memory", fmt::format("about {} for each member while it runs",
                                           format_bytes(static_cast<double>(review.member_bytes))));
  }
};

}  // namespace

Home ensemble_home() {
  return {{{"ensemble",
            {"members", "seed", "sampling", "sample", "grid", "table", "encoding", "delimiter",
             "decimal", "sheet"}},
           {"ensemble.sample.*", {"uniform", "normal", "lognormal"}}},
          read_part<Ensemble>};
}

}  // namespace halocline::casefile
