#include "solver/domain_cache.hpp"

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <utility>

#include "base/parallel/fault_guard.hpp"
#include "conformal/map/conformal_map.hpp"
#include "mesh/lay_out.hpp"
#include "solver/ring_problem.hpp"
#include "study/case_shapes.hpp"

namespace szego {
namespace {

constexpr std::size_t most_kept = 512;

/// Collective: the error of `work`, if it is one to remember. More ranks may cure a lack of memory.
std::exception_ptr lasting_failure(const Comm& comm, const std::function<void()>& work) {
  std::exception_ptr failure = shared_failure(comm, work);
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const OutOfMemory&) {
    throw;
  } catch (const std::runtime_error&) {
    return failure;
  }
  return nullptr;
}

void require_fitted_ring(const Case& item, const CurvePair& curves) {
  try {
    require_ring(curves);
  } catch (const InputError& error) {
    if (item.find("domain.outer_file") == nullptr && item.find("domain.inner_file") == nullptr) throw;
    require_walls_apart(shapes_of(item).problem);
    throw InputError(
        error.key(),
        R"(the smooth curves that the conformal method fits to the points meet, although their polygons do not; use method = "panels")");
  }
}

}  // namespace

DomainCache::Entry& DomainCache::entry_of(const Comm& comm, const Case& item) {
  const std::string key = item.geometry() + (item.method() == Method::automatic ? "auto" : "");
  // Ranks that were in different groups before may remember different geometries, or be at different steps.
  const auto found = entries_.find(key);
  const double step = found == entries_.end() ? 0 : (found->second.curves ? 1 : 2);
  if (step > 0 && comm.size() == 1) return found->second;
  const double least = comm.min(step);
  if (comm.max(step) == least && least > 0) return found->second;
  Entry entry;
  entry.failure = lasting_failure(comm, [&] {
    comm.agree([&] {
      if (item.kind().name != "curves") {
        entry.domain = closed_form_domain(item);
        return;
      }
      entry.shape_error = infinity;
      CurvePair curves = curves_of(item);
      require_fitted_ring(item, curves);
      entry.shape_error = std::max(curves[outer].relative_error(), curves[inner].relative_error());
      entry.curves = std::move(curves);
    });
  });
  if (oldest_first_.size() == most_kept && found == entries_.end()) {
    entries_.erase(oldest_first_.front());
    oldest_first_.pop_front();
  }
  const auto [place, is_new] = entries_.insert_or_assign(key, std::move(entry));
  if (is_new) oldest_first_.push_back(key);
  return place->second;
}

double DomainCache::shape_error(const Comm& comm, const Case& item) {
  return item.kind().name == "curves" ? comm.max(entry_of(comm, item).shape_error) : 0;
}

DomainPtr DomainCache::get(const Comm& comm, const Case& item) {
  Entry& entry = entry_of(comm, item);
  if (entry.curves && !entry.failure)
    entry.failure = lasting_failure(comm, [&] {
      entry.domain =
          map_ring(comm, *entry.curves,
                   item.method() == Method::automatic ? most_nodes_beside_panels : most_nodes_of_map);
    });
  entry.curves.reset();
  if (entry.failure) std::rethrow_exception(entry.failure);
  return entry.domain;
}

}  // namespace szego
