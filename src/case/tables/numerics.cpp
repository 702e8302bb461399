// [numerics].
#include <fmt/core.h>

#include "case/building/draft.hpp"
#include "case/describe.hpp"

namespace halocline::casefile {
namespace {

using scheme::Flux;

Range cfl_range(Flux flux) {
  const auto demand = [](Flux of, std::string_view name) {
    return fmt::format("more than 0 and at most {} with the {} flux", scheme::largest_cfl(of),
                       name);
  };
  static const std::string central = demand(Flux::central_upwind, "central-upwind");
  static const std::string low = demand(Flux::low_dissipation, "low-dissipation");
  return {positive.low, scheme::largest_cfl(flux), flux == Flux::central_upwind ? central : low};
}

class Numerics : public Part {
 public:
  explicit Numerics(Reading& reading) {
    const Node table = reading.root.table("numerics");
    NumberReader& numbers = reading.numbers;
    choices_ = scheme::default_numerics(table.choice(
        "flux", scheme::default_numerics().flux,
        {{"low-dissipation", Flux::low_dissipation}, {"central-upwind", Flux::central_upwind}}));
    choices_.reconstruction = table.choice(
        "reconstruction", choices_.reconstruction,
        {{"levels", scheme::Reconstruction::levels}, {"areas", scheme::Reconstruction::areas}});
    choices_.correct_hyperbolicity = table.choice("hyperbolicity", choices_.correct_hyperbolicity,
                                                  {{"correct", true}, {"report", false}});
    cfl_ = numbers.value_or(table, "cfl", choices_.cfl, cfl_range(choices_.flux));
    limiter_ = numbers.value_or(table, "limiter", choices_.limiter, {1, 2, "from 1 to 2"});
  }

  void prepare(Draft& draft) const override {
    scheme::Numerics& numerics = draft.member.settings.numerics = choices_;
    numerics.cfl = cfl_.evaluate(draft.evaluator);
    numerics.limiter = limiter_.evaluate(draft.evaluator);
  }

  void describe(Description& description) const override {
    description.line(
        "Numerics",
        fmt::format(
            "{} flux, CFL {}, limiter {}, loss of hyperbolicity {}{}",
            choices_.flux == scheme::Flux::central_upwind ? "central-upwind" : "low-dissipation",
            shown(cfl_), shown(limiter_), choices_.correct_hyperbolicity ? "corrected" : "reported",
            choices_.reconstruction == scheme::Reconstruction::areas ? ", areas reconstructed"
                                                                     : ""));
  }

 private:
  scheme::Numerics choices_ = scheme::default_numerics();  ///< only what words decide
  Value cfl_;
  Value limiter_;
};

}  // namespace

Home numerics_home() {
  return {{{"numerics", {"flux", "cfl", "limiter", "reconstruction", "hyperbolicity"}}},
          read_part<Numerics>};
}

}  // namespace halocline::casefile
