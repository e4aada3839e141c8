#include "study/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/numerics/angles.hpp"
#include "base/text/strings.hpp"
#include "shapes/curves/kinds.hpp"

namespace szego {

double require_real(Complex value, const std::string& path) {
  if (std::abs(value.imag()) > 8 * epsilon * std::abs(value.real())) {
    throw InputError(path, "must be real, but it is " + exact_text(value));
  }
  return value.real();
}

Index require_whole(double value, const std::string& path) {
  if (!(std::abs(value) < 1e18)) throw InputError(path, brief(value) + " is far beyond the limit");
  if (std::abs(value - std::round(value)) > 1e-13 * std::abs(value)) {
    throw InputError(path, "must be a whole number, but it is " + exact_text(value));
  }
  return std::llround(value);
}

Complex Numbers::named(const std::string& name) {
  if (const auto known = constants_.find(name); known != constants_.end()) return known->second;
  for (const std::string& path : {"parameters." + name, "domain." + name, "solver." + name}) {
    const auto found = settings_.find(path);
    if (found == settings_.end() || found->second->key->type > Key::count || !found->second->formula)
      continue;
    if (std::find(in_progress_.begin(), in_progress_.end(), name) != in_progress_.end()) {
      throw InputError(path, fmt::format("the value depends on itself: {} -> {}",
                                         excerpt(join(in_progress_, " -> "), 200), name));
    }
    in_progress_.push_back(name);
    const Complex value = of(*found->second->formula, path);
    in_progress_.pop_back();
    return constants_[name] = value;
  }
  if (const auto kind = settings_.find("domain.kind"); kind != settings_.end()) {
    for (const DomainNumber& number : domain_kinds()[kind->second->choice()].numbers) {
      if (number.name == name && number.default_value) return constants_[name] = *number.default_value;
    }
  }
  throw InputError(name == "N" ? "N has no value while it is \"auto\""
                               : fmt::format("'{}' has no value here", name));
}

Complex Numbers::of(const Expression& formula, const std::string& path) {
  for (const Node& node : formula.nodes()) {
    try {
      if (node.op == Op::name) named(node.name);
    } catch (const InputError& error) {
      throw InputError(error.key().empty() ? path : error.key(), error.cause());
    }
  }
  const Complex value = formula.value(constants_);
  if (!is_finite(value)) throw InputError(path, fmt::format("'{}' is not finite", excerpt(formula.text())));
  return value;
}

std::optional<double> Numbers::real(const std::string& path) {
  const auto found = settings_.find(path);
  if (found == settings_.end() || !found->second->formula) return std::nullopt;
  return require_real(of(*found->second->formula, path), path);
}

std::optional<Index> Numbers::whole(const std::string& path) {
  const std::optional<double> value = real(path);
  return value ? std::optional(require_whole(*value, path)) : std::nullopt;
}

}  // namespace szego
