// The compatibility condition of Neumann's problem. On a piece of the domain where no wall fixes u,
//
//     ∮ σ∂u/∂n ds + ∫ source dA = 0.

#include "equations/laplace/solution/net_flux.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "base/text/strings.hpp"
#include "equations/laplace/conditions/singular_corners.hpp"

namespace szego {
namespace {

constexpr double rounding_of_given_flux = 1e-13;

[[noreturn]] void refuse(const Border& border, const DofMap& dofs, Index piece, double net) {
  const Face* wall = nullptr;
  const Cell* heated = nullptr;
  for (const Face& face : border.faces) {
    if (dofs.pieces[face.cell] != piece) continue;
    if (face.wall >= 0 && (wall == nullptr || border.on(face).rule < border.on(*wall).rule)) wall = &face;
    if (heated == nullptr && border.known(border.cell_of(face)).particular.has_source())
      heated = &border.cell_of(face);
  }
  std::string where;
  if (std::ranges::count(dofs.pieces, piece) < std::ssize(dofs.pieces)) {
    const Face& face = wall != nullptr ? *wall : border.faces_of(border.cells[piece])[0];
    where = fmt::format("on the separate piece at '{}', z = {}, ", border.name_of(face),
                        brief(face.edge.start()));
  }
  if (heated != nullptr)
    throw InputError(
        border.name_of(*heated) + ".source",
        fmt::format(
            "{}without a dirichlet or robin part the sources must balance the given fluxes, but {} is left "
            "over, near z = {}",
            where, brief(net), brief(border.faces_of(*heated)[0].edge.start())));
  const std::string key = wall == nullptr
                              ? "domain.far"
                              : border.rules[border.on(*wall).rule].key +
                                    (border.condition(*wall) == Condition::floating ? ".flux" : ".data");
  throw InputError(
      key,
      fmt::format(
          "{}without a dirichlet or robin part the data need zero net flux, but they have a net flux of {} "
          "out of the domain{}",
          where, brief(net),
          border.problem->unbounded ? ", beside the far field's; a source belongs in far, as a logarithm"
                                    : ""));
}

}  // namespace

void require_no_net_flux(const Comm& comm, const Border& border, const DofMap& dofs,
                         std::span<const Span> spans, std::span<const DataError> errors) {
  if (!border.is_laplace() || dofs.has_anchor() || !border.checks_balance) return;
  std::vector<double> nets(border.cells.size());
  std::vector<double> doubts(nets.size());
  for (std::size_t j = 0; j < spans.size(); ++j) {
    const Index piece = dofs.pieces[border.faces[spans[j].face].cell];
    nets[piece] += errors[j].flux;
    doubts[piece] += errors[j].flux_doubt;
  }
  comm.sum_each(nets);
  comm.sum_each(doubts);
  for (const Conductor& conductor : dofs.conductors) {
    const Index piece = dofs.pieces[border.cell_of_loop(conductor.loop)];
    nets[piece] += conductor.flux;
    doubts[piece] += rounding_of_given_flux * std::abs(conductor.flux);
  }
  for (const Face& face : border.faces)
    doubts[dofs.pieces[face.cell]] += border.known_fluxes[face.number].error;
  comm.agree([&] {
    const double hidden = 10 * data_hidden_in_corners(border).effect * border.greatest_sigma();
    for (Index piece = 0; piece < std::ssize(nets); ++piece) {
      if (!dofs.is_held[piece] && !(std::abs(nets[piece]) <= doubts[piece] + hidden))
        refuse(border, dofs, piece, nets[piece]);
    }
  });
}

}  // namespace szego
