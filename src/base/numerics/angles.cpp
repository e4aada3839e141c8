#include "base/numerics/angles.hpp"

#include <bit>
#include <cstdint>

#include "base/numerics/fft.hpp"

namespace szego {

Complex root_of_unity(Index j, Index n) {
  j = wrap(j, n);
  const Index quarter = (4 * j + n / 2) / n;
  const double angle = pi / 2 * static_cast<double>(4 * j - quarter * n) / static_cast<double>(n);
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  switch (quarter % 4) {
    case 0:
      return {c, s};
    case 1:
      return {0 - s, c};
    case 2:
      return {-c, 0 - s};
    default:
      return {s, -c};
  }
}

RootTable::RootTable(Index n)
    : shift_(static_cast<int>(std::bit_width(static_cast<std::uint64_t>(n))) / 2),
      mask_((Index{1} << shift_) - 1) {
  for (Index j = 0; j <= mask_; ++j) fine_.push_back(root_of_unity(j, n));
  for (Index j = 0; j <= n >> shift_; ++j) coarse_.push_back(root_of_unity(j << shift_, n));
}

}  // namespace szego
