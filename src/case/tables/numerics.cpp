#include "case/tables/numerics.hpp"

#include <fmt/core.h>

#include "case/building/draft.hpp"
#include "case/describe.hpp"

namespace halocline::casefile {
namespace {

using scheme::Flux;

Flux read_flux(const Node& table) {
  return table.choice(
      "flux", scheme::default_numerics().flux,
      {{"low-dissipation", Flux::low_dissipation}, {"central-upwind", Flux::central_upwind}});
}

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
    choices_ = scheme::default_numerics(read_flux(table));
    choices_.implicit = table.choice("stepping", false, {{"explicit", false}, {"implicit", true}});
    if (choices_.implicit) {
      require_default_flux(*table.find("stepping"), "implicit stepping", reading.root);
    }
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
            "{} flux, {} stepping, CFL {}, limiter {}, loss of hyperbolicity {}{}",
            choices_.flux == scheme::Flux::central_upwind ? "central-upwind" : "low-dissipation",
            choices_.implicit ? "implicit" : "explicit", shown(cfl_), shown(limiter_),
            choices_.correct_hyperbolicity ? "corrected" : "reported",
            choices_.reconstruction == scheme::Reconstruction::areas ? ", areas reconstructed"
                                                                     : ""));
  }

 private:
  scheme::Numerics choices_ = scheme::default_numerics();  ///< only what words decide
  Value cfl_;
  Value limiter_;
};

}  // namespace

void require_default_flux(const Node& node, std::string_view feature, const Node& root) {
  if (read_flux(root.table("numerics")) == Flux::low_dissipation) return;
  node.refuse(
      fmt::format("cannot be used with numerics.flux = \"central-upwind\": the paper's scheme has "
                  "no {}; remove one of them",
                  feature));
}

Home numerics_home() {
  return {{{"numerics", {"flux", "stepping", "cfl", "limiter", "reconstruction", "hyperbolicity"}}},
          read_part<Numerics>};
}

}  // namespace halocline::casefile
