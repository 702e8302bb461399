#include "case/tables/friction.hpp"

#include <fmt/core.h>

#include "case/building/draft.hpp"
#include "case/describe.hpp"
#include "case/formula/fields.hpp"

namespace halocline::casefile {
namespace {

using scheme::FrictionLaw;

class Friction : public Part {
 public:
  explicit Friction(Reading& reading) : walls_(friction_counts_walls(reading.root)) {
    if (reading.root.find("friction") == nullptr) return;
    const Node friction = reading.root.table("friction");
    NumberReader& numbers = reading.numbers;
    law_ = friction.choice("law", FrictionLaw::perimeter,
                           {{"perimeter", FrictionLaw::perimeter},
                            {"published", FrictionLaw::published},
                            {"none", FrictionLaw::none}});
    if (law_ == FrictionLaw::published) {
      friction.forbid({"interface_drag"}, "law = \"published\" takes interface_manning instead");
      if (!walls_) {
        friction.forbid({"walls"},
                        "law = \"published\" always counts the walls; remove this key, "
                        "or use law = \"perimeter\"");
      }
    } else if (law_ == FrictionLaw::perimeter) {
      friction.forbid({"interface_manning"},
                      "law = \"perimeter\" takes interface_drag instead; "
                      "use that, or set law = \"published\"");
    }
    bed_manning_ = numbers.value_or(friction, "bed_manning", 0, not_negative, {x_slot});
    interface_ = numbers.value_or(
        friction, law_ == FrictionLaw::published ? "interface_manning" : "interface_drag", 0,
        not_negative);
  }

  std::vector<Field> fields() const override { return {{&bed_manning_, Domain::centres}}; }

  void fill(Draft& draft) const override {
    Member& member = draft.member;
    member.settings.friction = law_;
    member.settings.interface_friction = interface_.evaluate(draft.evaluator);
    if (law_ == FrictionLaw::none) return;
    member.bed_manning = at_centres(bed_manning_, draft.model.grid, draft.evaluator);
  }

  void describe(Description& description) const override {
    const bool published = law_ == FrictionLaw::published;
    description.line("Friction",
                     law_ == FrictionLaw::none
                         ? "none"
                         : fmt::format("{}, bed Manning {}, interface {} {}{}",
                                       published ? "published" : "perimeter", shown(bed_manning_),
                                       published ? "Manning" : "drag", shown(interface_),
                                       walls_ ? "" : ", without walls"));
  }

 private:
  FrictionLaw law_ = FrictionLaw::none;
  bool walls_;
  Value bed_manning_;
  Value interface_;  ///< a drag coefficient, or Manning's n in the published law
};

}  // namespace

bool friction_counts_walls(const Node& root) {
  const Node friction = root.table("friction");
  const Node* walls = friction.find("walls");
  return walls == nullptr || walls->flag();
}

Home friction_home() {
  return {{{"friction", {"law", "bed_manning", "interface_drag", "interface_manning", "walls"}}},
          read_part<Friction>};
}

}  // namespace halocline::casefile
