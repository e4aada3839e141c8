#include "runner/domain_cache.hpp"

#include "solver/conformal_method.hpp"
#include "study/case_problem.hpp"

namespace szego {
namespace {

constexpr std::size_t most_kept = 512;

DomainPtr build(const Comm& comm, const Case& item) {
  DomainPtr domain;
  CurvePair curves;
  comm.agree([&] {
    if (item.kind().name == "curves") {
      curves = curves_of(item);
    } else {
      domain = closed_form_domain(item);
    }
  });
  return domain ? domain : map_ring(comm, std::move(curves));
}

}  // namespace

DomainPtr DomainCache::get(const Comm& comm, const Case& item) {
  const std::string key = item.geometry();
  // Ranks that were in different groups before may remember different geometries.
  if (comm.any(!entries_.contains(key))) {
    Entry entry;
    try {
      entry.domain = build(comm, item);
    } catch (const InputError&) {
      entry.failure = std::current_exception();
    } catch (const Error&) {
      entry.failure = std::current_exception();
    }
    if (entries_.insert_or_assign(key, std::move(entry)).second) oldest_first_.push_back(key);
    if (oldest_first_.size() > most_kept) {
      entries_.erase(oldest_first_.front());
      oldest_first_.pop_front();
    }
  }
  const Entry& entry = entries_.at(key);
  if (entry.failure) std::rethrow_exception(entry.failure);
  return entry.domain;
}

}  // namespace szego
