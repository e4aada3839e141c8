#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/numerics/buffer.hpp"

namespace szego {

/// The sign of the exponent. Neither direction divides by the length.
enum class Direction : int { forward = -1, backward = 1 };

// These run cached FFTW plans. Input and output must differ and be aligned like a Buffer.
void fft(const Complex* in, Complex* out, Index n, Direction direction);
/// Writes the n/2 + 1 non-negative modes.
void real_fft(const double* in, Complex* out, Index n);
/// Destroys its input, and ignores the imaginary parts of modes 0 and n/2.
void inverse_real_fft(Complex* in, double* out, Index n);

/// The smallest length of at least n of the form 2^k, 3·2^k or 5·2^k. Few lengths mean few plans.
Index fast_length(Index n);
Index power_of_two_at_least(Index n);

/// The position of mode k, of either sign, in a transform of length n.
inline Index wrap(Index k, Index n) { return (k % n + n) % n; }

/// The Fourier coefficients of equally spaced samples, with mode k at wrap(k, n).
Buffer<Complex> fourier_coefficients(std::span<const Complex> samples);

/// The full linear convolution, of length a.size() + b.size() − 1.
std::vector<Complex> convolve(std::span<const Complex> a, std::span<const Complex> b);

/// FFTW's planner serves the whole process, and one thread at a time. A guard runs `plan` under the lock that
/// the planner's other users hold.
using PlannerGuard = void (*)(const std::function<void()>& plan);
void guard_fft_planner(PlannerGuard guard);

}  // namespace szego
