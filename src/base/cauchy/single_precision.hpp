#pragma once

#include <span>
#include "base/cauchy/expansion.hpp"

namespace szego {

/// A group's sources in single precision. They are in units of its radius and of its largest charge, so that
/// a panel of any size stays within range.
struct alignas(64) SingleSources {
  AtNodes<float> x, y, re, im;
  /// Turns a sum in these units into the true one.
  double factor;

  void set(const PointGroup& group, const GroupValues& charges);
};

/// As add_directly(), to about five digits and over twice as fast. It takes the sources and the sums of each
/// load.
void add_roughly(const PointGroup& sources, std::span<const SingleSources> singles, const PointGroup& targets,
                 std::span<GroupValues> sums);

}  // namespace szego
