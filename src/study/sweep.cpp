#include "study/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <span>
#include <utility>

#include "base/text/limits.hpp"
#include "base/text/strings.hpp"

namespace szego {
namespace {

/// Rounds to 15 digits of `scale`, so that three steps of 0.1 are the same case as a literal 0.3.
double tidy(double value, double scale) {
  if (std::abs(value) < 1e-14 * scale || value == 0) return 0;
  const int lost = static_cast<int>(std::floor(std::log10(scale)) - std::floor(std::log10(std::abs(value))));
  const std::string text = fmt::format("{:.{}e}", value, std::clamp(14 - lost, 0, 14));
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

class RangeReader {
 public:
  RangeReader(const Entry& range, Numbers& fixed) {
    const std::vector<std::string> names{"from", "to", "step", "factor", "count", "spacing"};
    for (const Entry& part : range.children) {
      if (std::find(names.begin(), names.end(), part.name) == names.end()) {
        throw InputError(
            fmt::format("a range has no key '{}'{}", excerpt(part.name), suggestion(part.name, names)));
      }
      if (part.name == "spacing") {
        logarithmic_ = Setting::of({"", "", Key::keyword, {"linear", "log"}}, part).text == "log";
      } else {
        parts_[part.name] = fixed.of(*Setting::of(parameter_key(), part).formula, "");
      }
    }
    if (parts_.size() != 3 || !parts_.contains("from") || !parts_.contains("to")) {
      throw InputError("a range needs from, to, and one of step, factor and count");
    }
  }

  [[nodiscard]] std::vector<Complex> values() const {
    const Complex from = parts_.at("from");
    const Complex to = parts_.at("to");
    const bool geometric = logarithmic_ || parts_.contains("factor");
    if (geometric &&
        !((to / from).real() > 0 && (to / from).imag() == 0 && std::isfinite((to / from).real()))) {
      throw InputError("a geometric range needs ends of one sign, and neither may be zero");
    }
    const double steps = step_count(from, to);
    if (!(steps > -1e-9)) throw InputError("the range never gets from its start to its end");
    if (steps >= limits::cases)
      throw InputError(fmt::format("the range has more values than the limit of {}", limits::cases));
    std::vector<Complex> values{from};
    for (Index j = 1; static_cast<double>(j) <= steps + 1e-9; ++j) {
      const auto k = static_cast<double>(j);
      Complex value = from + (parts_.contains("step") ? k * parts_.at("step") : (to - from) * (k / steps));
      if (geometric) {
        value = from * (parts_.contains("factor") ? std::pow(parts_.at("factor").real(), k)
                                                  : std::pow((to / from).real(), k / steps));
      }
      const double scale = geometric ? std::abs(value) : std::max(std::abs(from), std::abs(to));
      values.push_back(k > steps - 1e-9 ? to : Complex(tidy(value.real(), scale), tidy(value.imag(), scale)));
    }
    return values;
  }

 private:
  [[nodiscard]] double step_count(Complex from, Complex to) const {
    if (parts_.contains("count")) {
      const Index count = require_whole(require_real(parts_.at("count"), ""), "");
      if (count < (from == to ? 1 : 2)) throw InputError("count must be at least 2, to include both ends");
      return static_cast<double>(count - 1);
    }
    if (logarithmic_) throw InputError("spacing goes with count");
    if (parts_.contains("step")) {
      if (parts_.at("step") == 0.0) throw InputError("step must not be zero");
      const Complex steps = (to - from) / parts_.at("step");
      return std::abs(steps.imag()) <= 1e-9 * std::abs(steps) ? steps.real() : -1;
    }
    const double factor = require_real(parts_.at("factor"), "");
    if (!(factor > 0 && factor != 1)) throw InputError("factor must be positive and not 1");
    return std::log((to / from).real()) / std::log(factor);
  }

  std::map<std::string, Complex> parts_;
  bool logarithmic_ = false;
};

auto has_path(const std::string& path) {
  return [&path](const Axis& axis) { return axis.path == path; };
}

auto has_axis(const std::string& path) {
  return [&path](const std::vector<Axis>& axes) {
    return std::any_of(axes.begin(), axes.end(), has_path(path));
  };
}

}  // namespace

std::vector<Setting> axis_values(const Key& key, const Entry& entry, Numbers& fixed) {
  std::vector<Setting> values;
  for (const Entry& item : entry.kind == Entry::array ? std::span(entry.children) : std::span(&entry, 1)) {
    if (item.kind != Entry::table) {
      values.push_back(Setting::of(key, item));
      continue;
    }
    if (key.type == Key::keyword || key.names_a_file()) throw InputError("a range suits only numbers");
    const std::size_t start = values.size();
    for (const Complex value : RangeReader(item, fixed).values()) {
      const std::string text = exact_text(key.type == Key::count ? std::round(value.real()) : value);
      if (values.size() > start && values.back().text == text) continue;
      values.push_back(Setting::of(key, {Entry::scalar, "", text, {}, item.place}));
    }
    if (std::ssize(values) > limits::cases)
      throw InputError(fmt::format("more values than the limit of {}", limits::cases));
  }
  if (values.empty()) throw InputError("the list is empty");
  return values;
}

double Sweep::size() const {
  double product = 1;
  for (const std::vector<Axis>& axes : dimensions) product *= static_cast<double>(axes[0].values.size());
  return product;
}

void Sweep::apply(Index position, CaseSettings& settings) const {
  for (auto axes = dimensions.rbegin(); axes != dimensions.rend(); ++axes) {
    const Index length = std::ssize(axes->front().values);
    for (const Axis& axis : *axes) {
      settings[axis.path] = &axis.values[position % length];
      settings.erase(axis.values[0].key->rival);
    }
    position /= length;
  }
}

bool Sweep::remove(const std::string& path) {
  std::size_t removed = 0;
  for (std::vector<Axis>& axes : dimensions) removed += std::erase_if(axes, has_path(path));
  std::erase_if(dimensions, [](const std::vector<Axis>& axes) { return axes.empty(); });
  return removed > 0;
}

void Sweep::set(Axis axis) {
  const auto found = std::find_if(dimensions.begin(), dimensions.end(), has_axis(axis.path));
  if (found == dimensions.end()) return dimensions.push_back({std::move(axis)});
  std::find_if(found->begin(), found->end(), has_path(axis.path))->values = std::move(axis.values);
}

void Sweep::require_equal_lengths() const {
  for (const std::vector<Axis>& axes : dimensions) {
    for (const Axis& axis : axes) {
      if (axis.values.size() == axes[0].values.size()) continue;
      throw InputError(fmt::format("zipped axes need equal lengths, but {} has {} values and {} has {}",
                                   bare_name(axes[0].path), axes[0].values.size(), bare_name(axis.path),
                                   axis.values.size()));
    }
  }
}

void Sweep::zip(const std::vector<std::string>& paths) {
  std::vector<Axis> together;
  std::size_t place = dimensions.size();
  for (const std::string& path : paths) {
    const auto found = std::find_if(dimensions.begin(), dimensions.end(), has_axis(path));
    if (found == dimensions.end())
      throw InputError(fmt::format("'{}' is not an axis of this sweep", bare_name(path)));
    if (found->size() > 1 || has_axis(path)(together))
      throw InputError(fmt::format("'{}' is zipped twice", bare_name(path)));
    together.push_back(found->front());
    place = std::min(place, static_cast<std::size_t>(found - dimensions.begin()));
  }
  for (const std::string& path : paths) remove(path);
  if (!together.empty())
    dimensions.insert(dimensions.begin() + static_cast<Index>(place), std::move(together));
}

bool Sweep::zips(const std::string& first, const std::string& second) const {
  return std::any_of(dimensions.begin(), dimensions.end(), [&](const std::vector<Axis>& axes) {
    return has_axis(first)(axes) && has_axis(second)(axes);
  });
}

}  // namespace szego
