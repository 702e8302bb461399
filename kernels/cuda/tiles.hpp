// Arrays of records, laid out so that a warp reads each number of 32 records in one access.
#pragma once

#include <cstddef>

#include "scheme/number.hpp"

namespace halocline::cuda {

inline constexpr int warp_size = 32;

HALOCLINE_FN constexpr int whole_warps(int count) {
  return (count + warp_size - 1) / warp_size * warp_size;
}

template <class Real, class Record>
// NOLINTNEXTLINE(bugprone-sizeof-expression): a record may be a single number
inline constexpr int numbers_in = sizeof(Record) / sizeof(Real);

/// A view of global or shared memory. Each tile holds 32 places, number by number, so the numbers
/// of one place lie at constant offsets. A place keeps the first `numbers` of a `Usual` record, or
/// of any other, and the rest read as zero.
template <class Real, class Usual, int numbers = numbers_in<Real, Usual>>
struct Tiles {
  Real* data;

  static HALOCLINE_FN constexpr std::size_t bytes(int places) {
    return whole_warps(places) * sizeof(Real) * numbers;
  }

  template <class Record = Usual>
  HALOCLINE_FN Record get(int place) const {
    Record record{};
    visit<numbers>(place, record, [](const Real& stored, Real& value) { value = stored; });
    return record;
  }

  /// Leaves all but the first `used` numbers of the place alone.
  template <int used = numbers, class Record>
  HALOCLINE_FN void put(int place, const Record& record) const {
    visit<used>(place, record, [](Real& stored, const Real& value) { stored = value; });
  }

  HALOCLINE_FN Real& number(unsigned place, int index) const {
    return data[std::size_t{place / warp_size} * numbers * warp_size + place % warp_size +
                warp_size * index];
  }

 private:
  template <int used, class Record, class Move>
  HALOCLINE_FN void visit(unsigned place, Record& record, Move move) const {
    Real* first = &number(place, 0);
    int index = 0;
    scheme::zip(
        [&](auto& value, auto&) {
          if (index < used) move(first[warp_size * index], value);
          ++index;
        },
        record, record);
  }
};

}  // namespace halocline::cuda
