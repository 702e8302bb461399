// A spin-up is the time before 0, through which the forcing keeps the values that it has at 0.
#pragma once

#include <memory>
#include <vector>

#include "case/building/cache.hpp"
#include "member.hpp"

namespace halocline::casefile {

/// Members that share a signal's pieces also share those that hold it.
struct HeldPieces {
  /// Kept, so that its address stays a key to these.
  std::shared_ptr<const std::vector<scheme::Piece>> source;
  std::vector<scheme::Piece> pieces;
};

/// Holds the member's signals before 0, and has the back end open its accounts anew there.
void add_spin_up(Member& member, Cache<HeldPieces>& cache);

}  // namespace halocline::casefile
