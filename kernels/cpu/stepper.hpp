#pragma once

#include <memory>

#include "loading.hpp"

namespace halocline::cpu {

/// Holds one member's fields and steps them. Nothing but `load` allocates.
class Stepper {
 public:
  virtual ~Stepper() = default;

  /// `member` must outlive the stepping.
  virtual void load(const Member& member, const MemberState& state) = 0;
  /// Works out the state after `step`, beside the present one.
  virtual scheme::Tally attempt(const scheme::Ledger& ledger, const scheme::Step& step) = 0;
  /// Makes the last attempt's state the present one.
  virtual void keep() = 0;
  /// Copies the present fields into `state`, which has their size.
  virtual void store(MemberState& state) const = 0;
  /// A cell before and after the step that has just been kept.
  virtual scheme::Sides<scheme::State<double>> last_step(int cell) const = 0;
};

/// The scheme as plain loops over cells and faces, which every other path is held against.
template <class Real>
std::unique_ptr<Stepper> make_reference_stepper();

}  // namespace halocline::cpu
