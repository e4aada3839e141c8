#include "equations/laplace/maps/solution/circle_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/least_squares/error_estimate.hpp"
#include "base/numerics/angles.hpp"
#include "base/parallel/checkpoint.hpp"
#include "equations/laplace/maps/solution/circle_steps.hpp"
#include "mesh/partition.hpp"
#include "mesh/refinement.hpp"

namespace szego {
namespace {

// The error of a polynomial, over its last coefficients.
constexpr double share_of_tail = 0.1;
constexpr int most_idle_refinements = 3;
constexpr double worst_panels_first = 1e-3;

/// w on panels of the whole boundary.
class Tabulation {
 public:
  /// Collective: refines until the panels resolve w down to `level`.
  Tabulation(const MapProblems& problems, const CircleSteps& steps, double level)
      : border_(problems.shape()), steps_(steps) {
    const Comm& comm = problems.comm();
    std::vector<Span> spans;
    comm.on_root([&] {
      spans = split_while(border_, first_spans(Comm::self(), border_),
                          [&](const Span& span) { return steps.is_too_long(span); });
    });
    double to_beat = infinity;
    for (int idle = 0;;) {
      checkpoint(comm);
      comm.broadcast(spans);
      std::vector<Resolution> tails;
      comm.agree([&] {
        move_to(std::move(spans));
        for (Index panel = 0; panel < mesh_->size(); ++panel)
          tails.push_back(
              {share_of_tail * legendre_tail(&w_[panel * order]) * influence(border_, mesh_->spans[panel])});
      });
      tail_ = comm.from_rank(std::ranges::max(tails, {}, &Resolution::error).error);
      idle = tail_ < to_beat ? 0 : idle + 1;
      if (idle == 0) to_beat = 0.7 * tail_;
      const Options& options = problems.options();
      if (tail_ <= level || idle == most_idle_refinements ||
          2 * mesh_->node_count() > options.N.value_or(options.max_N))
        return;
      spans =
          refined(Comm::self(), border_, mesh_->spans, tails, std::max(level, worst_panels_first * tail_));
    }
  }

  [[nodiscard]] double tail() const { return tail_; }

  /// For each loop: how far its polynomials lie from its circle, where that is felt.
  [[nodiscard]] std::vector<double> distances() const {
    std::vector<double> largest(border_.loops.size());
    for (Index panel = 0; panel < mesh_->size(); ++panel) {
      const Index loop = mesh_->loop_of(panel);
      const auto [centre, radius] = steps_.circles()[loop];
      for (const double t : {-0.998, -0.53, 0.0, 0.69, 0.998}) {
        const double distance = std::abs(modulus(interpolate(&w_[panel * order], t) - centre) - radius);
        largest[loop] = std::max(largest[loop], distance * influence(border_, mesh_->spans[panel], t));
      }
    }
    return largest;
  }

  [[nodiscard]] MapPotential potential() const {
    MapPotential found{{},
                       mesh_,
                       {mesh_->panels, {}, w_, std::vector<Complex>(mesh_->size()), 0, false},
                       not_a_number,
                       steps_.report()};
    for (Index loop = 0; loop < mesh_->loop_count(); ++loop)
      found.f.loops.push_back({mesh_->base(loop), 0, mesh_->loop_starts[loop + 1], border_.loops[loop].wall,
                               border_.outline_of_loop(loop)});
    found.report.N = mesh_->node_count();
    return found;
  }

 private:
  /// Only the panels that are new are evaluated.
  void move_to(std::vector<Span> spans) {
    const auto mesh = std::make_shared<const Mesh>(border_, std::move(spans));
    const std::vector<Parent> parents =
        mesh_ ? parents_of(Comm::self(), border_, mesh_->spans, mesh->spans) : std::vector<Parent>();
    std::vector<Complex> w(mesh->node_count());
    std::vector<Index> fresh;
    for (Index panel = 0; panel < mesh->size(); ++panel) {
      const Span& span = mesh->spans[panel];
      const Span* parent = mesh_ ? &parents[panel].span : nullptr;
      if (parent == nullptr || parent->far - parent->near != span.far - span.near) {
        fresh.push_back(panel);
      } else {
        std::copy_n(&w_[Index{parents[panel].home.place} * order], order, &w[panel * order]);
      }
    }
    const std::vector<Complex> images = steps_.images(*mesh, fresh);
    if (!std::ranges::all_of(images, is_finite))
      throw Error("the map crowds too much to resolve the images of the holes");
    for (std::size_t j = 0; j < fresh.size(); ++j)
      std::copy_n(&images[j * order], order, &w[fresh[j] * order]);
    mesh_ = mesh;
    w_ = std::move(w);
  }

  const Border& border_;
  const CircleSteps& steps_;
  std::shared_ptr<const Mesh> mesh_;
  std::vector<Complex> w_;
  double tail_ = 0;
};

void judge(double misfit, const CircleSteps& steps, const Options& options, Report& report) {
  report.defect = std::max(report.defect, misfit);
  report.error_estimate = (steps.error() + misfit) * steps.gain();
  if (!report.ok || options.N || misfit <= std::max(options.tolerance, steps.error())) return;
  if (options.forgives_rounding() && misfit <= highest_rounding_level)
    return accept_at_rounding_level(report);
  report.ok = false;
  report.message = fmt::format("Koebe's iteration leaves the images {:.1e} from circles", misfit);
}

}  // namespace

MapPotential map_onto_circles(const MapProblems& problems, MapRecord& record) {
  const double start = MPI_Wtime();
  const Options& options = problems.options();
  CircleSteps steps(problems);
  for (double to_beat = infinity;;) {
    steps.iterate();
    const double level = std::max(options.N ? 0 : options.tolerance, steps.error());
    const Tabulation table(problems, steps,
                           std::max(options.N ? 0 : options.tolerance, steps.error() / 10) / 4);
    std::vector<double> distances = table.distances();
    problems.comm().broadcast(distances);
    const double worst = std::ranges::max(distances);
    if (worst > std::max(level, 10 * table.tail()) && worst < std::exchange(to_beat, worst / 2)) {
      // A tiny neighbour makes a bump that a curve's samples may miss.
      for (Index loop = 0; loop < std::ssize(distances); ++loop) {
        if (distances[loop] > level) steps.map_again(loop);
      }
      continue;
    }
    record.circles = steps.circles();
    record.conformal_radius = steps.conformal_radius();
    MapPotential found = table.potential();
    judge(std::max(worst, table.tail()), steps, options, found.report);
    // The steps work from the centre, and do not see the rounding of distant coordinates.
    if (!std::ranges::all_of(problems.shape().loops, &Loop::is_exact))
      found.report.error_estimate += epsilon * modulus(record.centre) / record.conformal_radius;
    Timings& spent = found.report.seconds;
    spent.map = MPI_Wtime() - start -
                (spent.sampling + spent.setup + spent.lsqr + spent.checking + spent.singular_values);
    return found;
  }
}

}  // namespace szego
