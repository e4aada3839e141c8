#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <limits>
#include <numbers>
#include <stdexcept>
#include <string>
#include <utility>

namespace szego {

using Complex = std::complex<double>;
using Index = std::int64_t;

inline constexpr double pi = std::numbers::pi;
inline constexpr double two_pi = 2 * std::numbers::pi;
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr Complex imaginary_unit{0, 1};

/// One of the two boundary curves. It indexes arrays of two.
enum Side : std::uint8_t { outer = 0, inner = 1 };
inline constexpr std::array<Side, 2> both_sides{outer, inner};

inline std::string name_of(Side side) { return side == outer ? "outer" : "inner"; }

/// The problem as posed cannot be solved. key() is the study key at fault, such as "outer.data", or empty.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
  InputError(const std::string& key, const std::string& cause)
      : std::runtime_error(key.empty() ? cause : key + ": " + cause), key_(key) {}

  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] std::string cause() const { return what() + (key_.empty() ? 0 : key_.size() + 2); }

 private:
  std::string key_;
};

/// A valid request that could not be carried out. Collective calls throw it on every rank.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace szego
