#include "case/tables/friction.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "case/building/draft.hpp"
#include "case/describe.hpp"
#include "case/formula/fields.hpp"
#include "case/tables/channel.hpp"
#include "case/tables/manning_table.hpp"
#include "table/words.hpp"

namespace halocline::casefile {
namespace {

using scheme::FrictionLaw;

FrictionLaw law_of(const Node& friction) {
  return friction.choice("law", FrictionLaw::perimeter,
                         {{"perimeter", FrictionLaw::perimeter},
                          {"published", FrictionLaw::published},
                          {"none", FrictionLaw::none}});
}

bool varies_across(const SurveySection& section) {
  return std::ranges::any_of(section.roughness, [&](const SurveyRoughness& zone) {
    return zone.manning != section.roughness.front().manning;
  });
}

class Friction : public Part {
 public:
  explicit Friction(Reading& reading) : perimeter_(reading.model.get<Channel>().perimeter) {
    if (reading.root.find("friction") == nullptr) return;
    const Node friction = reading.root.table("friction");
    NumberReader& numbers = reading.numbers;
    law_ = law_of(friction);
    if (law_ == FrictionLaw::published) {
      friction.forbid({"interface_drag"}, "law = \"published\" takes interface_manning instead");
      if (friction.choice("conveyance", false, {{"divided", true}, {"whole", false}})) {
        friction.forbid({"conveyance"},
                        "law = \"published\" always takes the whole section; remove this key, "
                        "or use law = \"perimeter\"");
      }
      if (!perimeter_.walls) {
        friction.forbid({"walls"},
                        "law = \"published\" always counts the walls; remove this key, "
                        "or use law = \"perimeter\"");
      }
    } else if (law_ == FrictionLaw::perimeter) {
      friction.forbid({"interface_manning"},
                      "law = \"perimeter\" takes interface_drag instead; "
                      "use that, or set law = \"published\"");
    }
    if (law_ == FrictionLaw::none && !friction.find("law")->overridden) {
      reading.inputs.warn_of_idle(friction,
                                  {"bed_manning", "manning_factor", "conveyance", "interface_drag",
                                   "interface_manning", "walls"},
                                  "with law = \"none\"");
    } else if (friction.find("bed_manning") == nullptr) {
      reading.inputs.warn_of_idle(friction, {"manning_factor", "conveyance", "walls"},
                                  "without bed_manning");
    }
    read_manning(friction, reading);
    factor_ = numbers.value_or(friction, "manning_factor", 1, not_negative);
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
    member.bed_manning = from_file_.empty()
                             ? at_centres(bed_manning_, draft.model.grid, draft.evaluator)
                             : from_file_;
    const double factor = factor_.evaluate(draft.evaluator);
    for (double& manning : member.bed_manning) manning *= factor;
  }

  void describe(Description& description) const override {
    const bool published = law_ == FrictionLaw::published;
    description.line("Friction",
                     law_ == FrictionLaw::none
                         ? "none"
                         : fmt::format("{}, bed Manning {}, interface {} {}{}",
                                       published ? "published" : "perimeter", shown_manning(),
                                       published ? "Manning" : "drag", shown(interface_),
                                       perimeter_.walls ? "" : ", without walls"));
    if (law_ == FrictionLaw::perimeter && (bed_manning_.given() || !from_file_.empty())) {
      description.line("", perimeter_.divided
                               ? "conveyance divided wherever water spills over a bank"
                               : "conveyance of the whole section");
    }
  }

 private:
  void read_manning(const Node& friction, Reading& reading) {
    const Node* manning = friction.find("bed_manning");
    if (perimeter_.surveyed_roughness) {
      read_surveyed_manning(*manning, reading);
    } else if (manning != nullptr && manning->kind == Node::Kind::table) {
      from_file_ = read_manning_table(*manning, reading.model.grid, reading.inputs);
      source_ = "from " + manning->string_of("file");
    } else {
      bed_manning_ = reading.numbers.value_or(friction, "bed_manning", 0, not_negative, {x_slot});
    }
  }

  void read_surveyed_manning(const Node& manning, Reading& reading) {
    const Channel& channel = reading.model.get<Channel>();
    if (!channel.survey) {
      manning.refuse(
          "is \"survey\", but there is no channel.sections; give a number such as 0.025");
    }
    from_file_ = channel.surveyed->manning();
    source_ = perimeter_.divided ? "(typical of the main channel) and the rest from the survey"
                                 : "in the survey's main channel";
    if (law_ != FrictionLaw::none && !perimeter_.divided &&
        std::ranges::any_of(channel.survey->sections, varies_across)) {
      reading.inputs.warn({manning.where() +
                           ": the survey's n changes across its sections, but an undivided section "
                           "has only the main channel's; use law = \"perimeter\" with conveyance = "
                           "\"divided\" to count the overbanks' own"});
    }
  }

  std::string shown_manning() const {
    const std::string factor = factor_.given() ? " times " + shown(factor_) : "";
    if (from_file_.empty()) return shown(bed_manning_) + factor;
    const auto [least, greatest] = std::ranges::minmax(from_file_);
    return fmt::format("{} {}{}", format_span({least, greatest}, 3), source_, factor);
  }

  FrictionLaw law_ = FrictionLaw::none;
  geometry::PerimeterRule perimeter_;
  Value bed_manning_;
  std::vector<double> from_file_;  ///< Manning's n per cell, if a survey or a table gives it
  std::string source_;
  Value factor_;
  Value interface_;  ///< a drag coefficient, or Manning's n in the published law
};

}  // namespace

geometry::PerimeterRule perimeter_rule(const Reading& reading) {
  const Node friction = reading.root.table("friction");
  const Node* walls = friction.find("walls");
  const Node* manning = friction.find("bed_manning");
  const bool divided = friction.choice("conveyance", true, {{"divided", true}, {"whole", false}});
  return {.walls = walls == nullptr || walls->flag(),
          .divided = divided && manning != nullptr && law_of(friction) == FrictionLaw::perimeter,
          .surveyed_roughness = manning != nullptr && manning->kind == Node::Kind::text &&
                                words::lower(manning->text) == "survey" &&
                                !reading.numbers.is_parameter(manning->text)};
}

Home friction_home() {
  return {{{"friction",
            {"law", "bed_manning", "manning_factor", "conveyance", "interface_drag",
             "interface_manning", "walls"}},
           {"friction.bed_manning",
            {"file", "column", "units", "encoding", "delimiter", "decimal", "sheet"}}},
          read_part<Friction>};
}

}  // namespace halocline::casefile
