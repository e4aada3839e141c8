#pragma once

#include <functional>
#include <span>

#include "base/parallel/comm.hpp"
#include "method/method.hpp"
#include "szego/map.hpp"

namespace szego {

struct MapSource {
  /// It does not communicate.
  std::function<Posed<MapProblem>()> problem;
  DomainRecord domain;
};

class MapMethod final : public CaseMethod {
 public:
  MapMethod(const Comm& comm, double bytes_per_rank, MapSource source, Options options);

  [[nodiscard]] Preview preview(int ranks, double bytes_per_rank) override;
  [[nodiscard]] Answer solve(std::span<const Complex> probes) override;

 private:
  Comm comm_;
  double bytes_per_rank_;
  MapSource source_;
  Options options_;
};

/// The map of a stored case's domain, on one rank. Throws Error if it falls short.
ConformalMap map_on_demand(const MapProblem& problem);

}  // namespace szego
