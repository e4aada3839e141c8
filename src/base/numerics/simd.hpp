#pragma once

// Compiles a hot loop for several instruction sets and picks one at load time, so that one binary is both
// portable and fast on a mixed cluster.
#if defined(__x86_64__) && defined(__linux__) && defined(__GNUC__) && __GNUC__ >= 12 && \
    !defined(__clang__) && !defined(SZEGO_NATIVE) && !defined(__SANITIZE_ADDRESS__)
#define SZEGO_HAS_CLONES
#define SZEGO_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define SZEGO_VECTORISED
#endif

#include "szego/types.hpp"

namespace szego {

/// In the registers that SZEGO_VECTORISED code is expected to have. GCC is slow with vectors that are wider.
#if defined(SZEGO_HAS_CLONES) || defined(__AVX__)
inline constexpr int doubles_in_register = 4;
#else
inline constexpr int doubles_in_register = 2;
#endif

/// a·b without the NaN recovery of operator*, which keeps loops from vectorising.
inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

inline Complex times_i(Complex a) { return {-a.imag(), a.real()}; }

/// |a|², which std::norm may compute through a square root.
inline double squared(Complex a) { return a.real() * a.real() + a.imag() * a.imag(); }

}  // namespace szego
