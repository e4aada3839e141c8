#pragma once

#include <span>

#include "equations/laplace/questions/answers.hpp"
#include "equations/laplace/questions/trailing_edge.hpp"

namespace szego {

/// Amends a problem: a net flux may leave at infinity, where nothing else can take it.
void let_flux_leave(Border& border);
/// The flow in which each airfoil has the circulation that lets the stream leave its trailing edge smoothly.
PanelResult answer_lift(const Comm& comm, const GeneralProblem& problem, std::span<const Index> airfoils,
                        const Options& options, double bytes_per_rank);

}  // namespace szego
