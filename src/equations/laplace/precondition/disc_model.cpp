// A model of many conductors as discs with the centres cⱼ and the radii rⱼ. A unit flux on one gives another
// the mean potential
//
//     Gⱼₖ = −log((|cⱼ − cₖ|² + (rⱼ² + rₖ²)/2)/extent²)/4π.
//
// For a disc and its neighbours S, its row of L⁻¹ is x/√(x at the disc), where G(S, S)·x is 1 there and 0
// elsewhere.

#include "equations/laplace/precondition/disc_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/least_squares/singular_values.hpp"
#include "base/numerics/box_tree.hpp"
#include "base/numerics/dense.hpp"

namespace szego {
namespace {

constexpr std::size_t neighbours_in_model = 40;
// It keeps the model regular for conductors that lie closer than their sizes.
constexpr double least_self_potential = 0.02;

/// The entries of a row of L⁻¹, for discs of which its own is the last.
std::vector<double> row_of_inverse(std::span<const DiscModel::Disc> all, std::span<const int> discs,
                                   double extent) {
  const Index count = std::ssize(discs);
  DenseMatrix potentials(count, count);
  for (Index k = 0; k < count; ++k) {
    for (Index j = k; j < count; ++j) {
      const DiscModel::Disc& one = all[discs[j]];
      const DiscModel::Disc& other = all[discs[k]];
      const double square =
          squared(one.centre - other.centre) + (squared(one.radius) + squared(other.radius)) / 2;
      potentials(j, k) =
          -std::log(square / squared(extent)) / (2 * two_pi) + (j == k ? least_self_potential : 0);
    }
  }
  std::vector<double> row(count);
  row.back() = 1;
  const double own = std::max(potentials(count - 1, count - 1), least_self_potential);
  if (!divide_by_positive(std::move(potentials), row)) row.back() = 1 / own;
  const double size = std::sqrt(row.back());
  for (double& entry : row) entry /= size;
  return row;
}

}  // namespace

DiscModel::DiscModel(const Comm& comm, std::span<const Disc> discs, double extent, std::vector<Index> known,
                     std::span<const Index> owned) {
  std::vector<bool> is_owned(discs.size());
  for (const Index disc : owned) is_owned[disc] = true;
  std::vector<int> sequence(discs.size());
  std::iota(sequence.begin(), sequence.end(), 0);
  std::ranges::stable_sort(sequence, {}, [](int disc) { return scattered(disc); });
  std::vector<Box> boxes;
  for (std::size_t first = 0; first < discs.size(); first = boxes.size()) {
    while (boxes.size() < std::min(discs.size(), 2 * first + 1))
      boxes.push_back({discs[sequence[boxes.size()]].centre, discs[sequence[boxes.size()]].centre});
    const BoxTree tree(boxes);
    double reach = extent;
    for (std::size_t k = first; k < boxes.size(); ++k) {
      if (!is_owned[sequence[k]]) continue;
      const std::size_t wanted = std::min(k, neighbours_in_model);
      std::vector<std::pair<double, int>> found;
      for (; found.size() < wanted; reach = 1.5 * reach + epsilon * extent) {
        found.clear();
        tree.for_each_meeting(boxes[k].grown(reach), [&](Index other) {
          const double distance = modulus(boxes[other].low - boxes[k].low);
          if (other < static_cast<Index>(k) && distance <= reach)
            found.emplace_back(distance, sequence[other]);
        });
      }
      std::ranges::sort(found);
      if (wanted > 0) reach = 1.2 * found[wanted - 1].first;
      Row& row = rows_.emplace_back();
      for (std::size_t j = 0; j < wanted; ++j) row.discs.push_back(found[j].second);
      row.discs.push_back(sequence[k]);
      row.entries = row_of_inverse(discs, row.discs, extent);
      if (comm.size() > 1) known.insert(known.end(), row.discs.begin(), row.discs.end());
    }
  }
  known = distinct(std::move(known));
  std::vector<bool> claims;
  std::vector<int> places(discs.size());
  for (const Index disc : known) {
    places[disc] = static_cast<int>(claims.size());
    claims.push_back(is_owned[disc]);
  }
  discs_ = Sharing(comm, std::move(known), claims);
  for (Row& row : rows_) {
    for (int& disc : row.discs) disc = places[disc];
  }
}

void DiscModel::divide(std::vector<double>& x, bool transposed) const {
  if (!transposed) discs_.spread(x);
  std::vector<double> result(x.size());
  for (const auto& [discs, entries] : rows_) {
    for (std::size_t j = 0; j < discs.size(); ++j)
      result[transposed ? discs[j] : discs.back()] += entries[j] * x[transposed ? discs.back() : discs[j]];
  }
  if (transposed) discs_.collect(result);
  x = std::move(result);
}

}  // namespace szego
