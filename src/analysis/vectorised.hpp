#pragma once

/// Marks a function whose loops the compiler vectorises. On x86-64 it is compiled a second time for
/// processors with AVX and FMA. Products and sums are never fused, so both give the same bits.
#if defined(__x86_64__) && defined(__linux__) && defined(__GNUC__) && !defined(__clang__)
#define HALOCLINE_VECTORISED __attribute__((target_clones("fma", "default"), flatten))
#else
#define HALOCLINE_VECTORISED
#endif
