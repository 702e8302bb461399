// A member while the parts of its case build it.
#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "case/building/scales.hpp"
#include "case/reading/model.hpp"
#include "forcing/forcing.hpp"
#include "member.hpp"

namespace halocline::casefile {

/// A member, and what was learnt in building it.
struct Assembly {
  Member member;
  MemberState state;
  /// The highest elevation that each end names, or `no_level`.
  std::array<double, 2> end_levels = {no_level, no_level};
  std::vector<Load> loads;  ///< one for each place where the case may let water in or out
  std::vector<std::pair<const Drive*, forcing::Forcing>> forcings;
  double steps = 0;  ///< estimated

  /// A drive's values in this member, in the case's own units and datum. Zero if it is not given.
  const forcing::Forcing& forcing(const Drive& drive) const;
  /// Whether a layer's area is more than round-off. It needs the member's typical depth and width.
  bool is_wet(double area) const {
    return area > negligible * member.settings.depth_scale * member.settings.width_scale;
  }
};

struct Draft : Assembly {
  Draft(const Model& of, Evaluator& selected) : model(of), evaluator(selected) {}

  const Model& model;
  Evaluator& evaluator;  ///< holds this member's parameters
};

/// Runs `action`, whose InputErrors start with a key, and adds that key's file and line.
template <class Action>
auto locating(const Model& model, const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    const std::string message = error.what();
    const std::string key =
        message.substr(0, message.find_first_not_of("abcdefghijklmnopqrstuvwxyz_."));
    throw InputError(model.where(key) + message.substr(key.size()));
  }
}

std::size_t bytes_of(const Geometry& geometry);
std::size_t bytes_of(const Signal& signal);

}  // namespace halocline::casefile
