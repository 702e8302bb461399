#include "case/building/spin_up.hpp"

#include <algorithm>
#include <cstdint>
#include <string>

#include "case/limits.hpp"

namespace halocline::casefile {
namespace {

using scheme::Piece;

/// The same polynomial, expanded about 0 by Horner's rule.
Piece starting_at_zero(Piece piece) {
  for (int k = 0; k + 1 < Piece::terms; ++k) {
    for (int j = Piece::terms - 2; j >= k; --j) {
      piece.coefficient[j] -= piece.start * piece.coefficient[j + 1];
    }
  }
  piece.start = 0;
  return piece;
}

std::vector<Piece> held_before_zero(const std::vector<Piece>& pieces) {
  const auto later = std::ranges::upper_bound(pieces, 0.0, {}, &Piece::start);
  const Piece first = starting_at_zero(*std::prev(later));
  std::vector<Piece> held = {{-limits::duration, {first.coefficient[0]}}, first};
  held.insert(held.end(), later, pieces.end());
  return held;
}

}  // namespace

void add_spin_up(Member& member, Cache<HeldPieces>& cache) {
  const auto hold = [&](Signal& signal) {
    if (!signal.pieces) return;
    const std::shared_ptr<const HeldPieces> held = cache.get(
        std::to_string(reinterpret_cast<std::uintptr_t>(signal.pieces.get())),
        [&] {
          return HeldPieces{signal.pieces, held_before_zero(*signal.pieces)};
        },
        [](const HeldPieces& made) { return 2 * made.pieces.size() * sizeof(Piece); });
    signal.pieces = {held, &held->pieces};
  };
  scheme::EndValues<Signal>::for_each(hold, member.forcing.left);
  scheme::EndValues<Signal>::for_each(hold, member.forcing.right);
  for (SideFlow& side : member.sides) {
    hold(side.inflow);
    hold(side.salinity);
  }
  hold(member.wind);
  member.changes.insert(member.changes.begin(), {0, member.geometry});
}

}  // namespace halocline::casefile
