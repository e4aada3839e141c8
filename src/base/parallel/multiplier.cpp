#include "base/parallel/multiplier.hpp"

#include <algorithm>
#include <complex>
#include <utility>

#include "base/numerics/fft.hpp"

namespace szego {
namespace {

// Beyond this an overlap-save piece no longer fits in cache.
constexpr Index widest_local_band = 16384;
// Up to this, summing the taps directly is cheaper than two FFTs.
constexpr Index widest_direct_band = 4;

/// out = (or +=) values · symbol, where the symbol is real: it is the spectrum of a real function's taps.
SZEGO_VECTORISED void multiply_spectrum(const Complex* values, const Complex* symbol, Complex* out, Index n,
                                        bool accumulate) {
  const auto* x = reinterpret_cast<const double*>(values);
  const auto* s = reinterpret_cast<const double*>(symbol);
  auto* y = reinterpret_cast<double*>(out);
  if (accumulate) {
    for (Index j = 0; j < 2 * n; ++j) y[j] += x[j] * s[j];
  } else {
    for (Index j = 0; j < 2 * n; ++j) y[j] = x[j] * s[j];
  }
}

/// out[j] += Σ_k taps[k]·centre[j − k], over k of either sign.
SZEGO_VECTORISED void add_convolution(const Complex* centre, std::span<const Complex> taps, Complex* out,
                                      Index n) {
  const double mean = taps[0].real();
  for (Index j = 0; j < n; ++j) out[j] += mean * centre[j];
  for (Index k = 1; k < std::ssize(taps); ++k) {
    const Complex tap = taps[k];
    for (Index j = 0; j < n; ++j) {
      out[j] +=
          tap.real() * (centre[j - k] + centre[j + k]) + tap.imag() * times_i(centre[j - k] - centre[j + k]);
    }
  }
}

}  // namespace

Multiplier::Multiplier(const ModeLayout& layout, int rows, int columns, const std::vector<Series>& entries,
                       Index longest, Method method)
    : layout_(layout), rows_(rows), columns_(columns) {
  for (const Series& entry : entries) {
    entry_sizes_.push_back(entry.size());
    band_ = std::max(band_, entry.size() - 1);
  }
  const bool wide = band_ > std::min(widest_local_band, std::max<Index>(layout.block, 256));
  if (method == Method::distributed_fft || (method == Method::automatic && wide)) {
    grid_.emplace(layout.comm, std::max(2 * longest + band_, 2 * band_ + 2));
    for (const Series& entry : entries) {
      values_.push_back(entry.size() > 0 ? grid_->synthesise(entry) : Samples({}, 0));
    }
  } else {
    for (const Series& entry : entries) taps_.push_back(entry.fetch_all());
  }
}

std::vector<Series> Multiplier::multiply(std::span<const Series> inputs, Index limit, bool transpose) const {
  std::vector<Term> terms;
  std::vector<Series> outputs;
  for (int output = 0; output < (transpose ? columns_ : rows_); ++output) {
    Index size = 0;
    for (int input = 0; input < std::ssize(inputs); ++input) {
      const int entry = transpose ? input * columns_ + output : output * columns_ + input;
      if (inputs[input].size() == 0 || entry_sizes_[entry] == 0) continue;
      terms.push_back({output, input, entry});
      size = std::max(size, inputs[input].size() + entry_sizes_[entry] - 1);
    }
    outputs.emplace_back(layout_, std::min(size, limit));
  }
  if (terms.empty()) return outputs;
  if (grid_) {
    multiply_on_grid(inputs, terms, outputs);
  } else {
    convolve_locally(inputs, terms, outputs);
  }
  for (Series& output : outputs) {
    if (layout_.comm.is_root() && output.size() > 0) output[0].imag(0);
  }
  return outputs;
}

const std::vector<Buffer<Complex>>& Multiplier::symbols(Index length) const {
  std::vector<Buffer<Complex>>& all = symbols_[length];
  for (std::size_t entry = all.size(); entry < taps_.size(); ++entry) {
    const Buffer<Complex>& taps = taps_[entry];
    Buffer<Complex> spread(length, Complex{});
    Buffer<Complex> symbol(length);
    for (Index k = 0; k < taps.size(); ++k) {
      spread[wrap(-k, length)] = std::conj(taps[k]);
      spread[k] = taps[k];
    }
    fft(spread.data(), symbol.data(), length, Direction::forward);
    // The real value is stored twice, to scale real and imaginary parts in one plain loop.
    for (Complex& value : symbol) value = Complex(1, 1) * (value.real() / static_cast<double>(length));
    all.push_back(std::move(symbol));
  }
  return all;
}

void Multiplier::convolve_locally(std::span<const Series> inputs, std::span<const Term> terms,
                                  std::span<Series> outputs) const {
  std::vector<Window> windows;
  windows.reserve(inputs.size());
  for (const Series& input : inputs) windows.emplace_back(input, band_);
  Range modes = outputs[0].range();
  for (const Series& output : outputs) modes.last = std::max(modes.last, output.range().last);
  if (modes.size() == 0) return;

  const bool direct = band_ <= widest_direct_band;
  const Index efficient =
      power_of_two_at_least(std::max<Index>(512, std::min(8 * band_, 4 * widest_local_band)));
  const Index length = std::min(efficient, fast_length(modes.size() + 2 * band_));
  const Index step = length - 2 * band_;
  Buffer<Complex> piece(length);
  Buffer<Complex> product(length);
  std::vector<Buffer<Complex>> prepared(inputs.size(), Buffer<Complex>(length, Complex{}));
  const std::vector<Buffer<Complex>>* spectra = direct ? nullptr : &symbols(length);

  for (Index first = modes.first; first < modes.last; first += step) {
    const auto reaches = [&](std::size_t input) {
      return inputs[input].size() > std::max<Index>(first - band_, 0);
    };
    for (std::size_t input = 0; input < inputs.size(); ++input) {
      if (!reaches(input)) continue;
      windows[input].read(first - band_, length, direct ? prepared[input].data() : piece.data());
      if (!direct) fft(piece.data(), prepared[input].data(), length, Direction::forward);
    }
    for (int index = 0; index < std::ssize(outputs); ++index) {
      const Index count = Range{first, first + step}.within(outputs[index].range()).size();
      if (count == 0) continue;
      Complex* out = &outputs[index][first];
      if (direct) std::fill_n(out, count, Complex{});
      bool started = false;
      for (const auto& [output, input, entry] : terms) {
        if (output != index || !reaches(input)) continue;
        if (direct) {
          add_convolution(&prepared[input][band_], taps_[entry], out, count);
        } else {
          multiply_spectrum(prepared[input].data(), (*spectra)[entry].data(), product.data(), length,
                            started);
        }
        started = true;
      }
      if (direct) continue;
      fft(product.data(), piece.data(), length, Direction::backward);
      std::copy_n(&piece[band_], count, out);
    }
  }
}

void Multiplier::multiply_on_grid(std::span<const Series> inputs, std::span<const Term> terms,
                                  std::span<Series> outputs) const {
  const Grid& grid = grid_.value();
  std::vector<Samples> factors;
  for (const Series& input : inputs)
    factors.push_back(input.size() > 0 ? grid.synthesise(input) : Samples({}, 0));
  for (int index = 0; index < std::ssize(outputs); ++index) {
    if (outputs[index].size() == 0) continue;
    Samples sum = grid.allocate();
    for (Index row = grid.rows().first; row < grid.rows().last; ++row) {
      const std::span<double> out = sum.row(row);
      std::fill(out.begin(), out.end(), 0.0);
      for (const auto& [output, input, entry] : terms) {
        if (output != index) continue;
        const std::span<const double> x = factors[input].row(row);
        const std::span<const double> m = values_[entry].row(row);
        for (std::size_t j = 0; j < out.size(); ++j) out[j] += m[j] * x[j];
      }
    }
    outputs[index] = grid.analyse(std::move(sum), layout_, outputs[index].size());
  }
}

}  // namespace szego
