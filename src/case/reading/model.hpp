// A case as read: what all tables rest on, and one part for each table.
#pragma once

#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "case/design/design.hpp"
#include "case/document/inputs.hpp"
#include "case/formula/parameters.hpp"
#include "case/reading/part.hpp"
#include "case/schedule.hpp"
#include "geometry/grid.hpp"

namespace halocline::casefile {

class Origin;

struct Model {
  std::string file;
  std::shared_ptr<const Origin> origin;  ///< null without initial.from
  Design design;
  Schedule schedule;  ///< [output] adds its lists of times
  ChannelGrid grid;   ///< set by [channel]
  std::vector<std::unique_ptr<const Part>> parts;

  // These are set once every part is read.
  Parameters parameters;
  std::vector<Value> varying_scalars;
  std::vector<const Drive*> drives;           ///< those that are given
  std::map<std::string, std::string> places;  ///< of the numbers that are given, by key

  /// Null if the case has no such part, or if it is not read yet.
  template <class T>
  const T* find() const {
    for (const auto& part : parts) {
      if (const auto* found = dynamic_cast<const T*>(part.get())) return found;
    }
    return nullptr;
  }

  template <class T>
  const T& get() const {
    if (const T* found = find<T>()) return *found;
    throw std::logic_error("a table of the case is used before it is read");
  }

  /// "case.toml, line 7: channel.width", or without the line if no such number is given.
  std::string where(const std::string& key) const;
  /// `sampled`, if given, stands for the member's own values of [ensemble.sample].
  void select(std::size_t member, Evaluator& evaluator, std::span<const double> sampled = {}) const;
};

/// What a home reads with.
struct Reading {
  const Node& root;
  NumberReader& numbers;
  Inputs& inputs;
  Model& model;  ///< as far as it is read
};

/// Reads every table of a case, and the files that they name.
Model read_model(const Node& root, Inputs& inputs, const std::vector<std::vector<double>>& fitted);

}  // namespace halocline::casefile
