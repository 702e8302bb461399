// From a model to its members.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "case/building/cache.hpp"
#include "case/building/draft.hpp"
#include "case/building/spin_up.hpp"

namespace halocline::casefile {

/// Never under the step of a full channel: the limit is there for a dry or quiet one.
double longest_step(const Assembly& assembly, bool implicit);

/// Safe to use from several threads at once.
class Builder {
 public:
  /// The model must outlive the builder.
  explicit Builder(const Model& model) : model_(&model) {}

  /// An InputError names the member. `sampled` is as for `Model::select`.
  Assembly build(std::size_t member, std::span<const double> sampled = {}) const;

 private:
  Assembly assemble(Evaluator& evaluator) const;

  const Model* model_;
  mutable Cache<forcing::Forcing> forcings_;
  mutable Cache<HeldPieces> held_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Evaluator>> idle_evaluators_;
};

}  // namespace halocline::casefile
