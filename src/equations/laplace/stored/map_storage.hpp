#pragma once

#include <optional>

#include "method/stored_solution.hpp"
#include "szego/map.hpp"

namespace szego {

/// The names under which a conformal map is stored; docs/results.md describes them.
StoredSolution store_map(const ConformalMap& map, const DomainRecord& domain);
bool holds_map(const StoredSolution& stored);
ConformalMap restore_map(StoredSolution stored);

/// Keeps the outlines of a problem that has a map onto the disc or the annulus, so that the map can be found
/// when somebody asks for it.
void store_outlines(const GeneralProblem& problem, StoredSolution& stored);
std::optional<MapProblem> restore_outlines(StoredSolution& stored);

}  // namespace szego
