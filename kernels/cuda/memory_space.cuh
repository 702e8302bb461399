#pragma once

#include "cuda/tiles.hpp"

namespace halocline::cuda {

/// A pointer read from memory could lead anywhere. Saying where spares each access the question.
template <class T>
__device__ __forceinline__ T* global(T* pointer) {
  __builtin_assume(__isGlobal(pointer));
  return pointer;
}

template <class Real, class Record, int numbers>
__device__ __forceinline__ Tiles<Real, Record, numbers> global(Tiles<Real, Record, numbers> tiles) {
  return {global(tiles.data)};
}

}  // namespace halocline::cuda
