#include "adaptive/front.hpp"

#include <cstddef>
#include <iterator>
#include <span>
#include <utility>

namespace szego {

Fronts::Fronts(std::vector<Front> fronts, Index rows, Index columns)
    : at_columns(columns), at_rows(rows), fronts_(std::move(fronts)) {}

void Fronts::substitute(const Front& front) const {
  variables_.clear();
  for (const Index column : front.columns) variables_.push_back(at_columns[column]);
  for (const Index row : front.skeleton_rows) variables_.push_back(at_rows[row]);
  const std::span<double> gone = std::span(variables_).first(front.factor.rows());
  const std::span<double> rest = std::span(variables_).subspan(gone.size());
  add_product(front.factor, std::ssize(gone), false, -1, rest, gone);
  divide_by_triangle(front.factor, false, gone);
  add_product(front.mixture, 0, false, -1, gone, rest.first(front.mixture.rows()));
  inner_.assign(front.inner_rows.size(), 0);
  add_product(front.coupling, 0, false, 1, variables_, inner_);
  for (std::size_t k = 0; k < front.columns.size(); ++k) at_columns[front.columns[k]] = variables_[k];
  for (std::size_t k = 0; k < inner_.size(); ++k) at_rows[front.inner_rows[k]] = inner_[k];
}

void Fronts::substitute_transposed(const Front& front) const {
  variables_.assign(front.factor.columns(), 0);
  for (std::size_t k = 0; k < front.columns.size(); ++k) variables_[k] = at_columns[front.columns[k]];
  inner_.clear();
  for (const Index row : front.inner_rows) inner_.push_back(at_rows[row]);
  const std::span<double> gone = std::span(variables_).first(front.factor.rows());
  const std::span<double> rest = std::span(variables_).subspan(gone.size());
  add_product(front.coupling, 0, true, 1, inner_, variables_);
  add_product(front.mixture, 0, true, -1, rest.first(front.mixture.rows()), gone);
  divide_by_triangle(front.factor, true, gone);
  add_product(front.factor, std::ssize(gone), true, -1, gone, rest);
  auto next = variables_.begin();
  for (const Index column : front.columns) at_columns[column] = *next++;
  for (const Index row : front.skeleton_rows) at_rows[row] = *next++;
}

void Fronts::substitute(bool transposed) const {
  for (std::size_t k = 0; k < fronts_.size(); ++k)
    transposed ? substitute_transposed(fronts_[k]) : substitute(fronts_[fronts_.size() - 1 - k]);
}

}  // namespace szego
