#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "shapes/curves/kinds.hpp"
#include "study/study.hpp"

namespace szego {

/// One case's settings, in which an equation looks for the keys that it needs.
class Requirements {
 public:
  /// The sections that take a condition, and those that take a material.
  std::vector<std::string> walls, media;
  bool is_ring = false;

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] const Setting* find(const std::string& path) const {
    return settings_->contains(path) ? settings_->at(path) : nullptr;
  }
  /// Whether it is set, or has had its error already.
  [[nodiscard]] bool is_known(const std::string& path) const {
    return settings_->contains(path) || faulty_.contains(path);
  }
  /// The setting of the key or of its rival. If there is none, the error is "missing" and the hint.
  const Setting* require(const std::string& path, const std::string& hint);
  void refuse(const Setting& setting, const std::string& cause) {
    errors_.add(setting.place, setting.key->path(), cause);
  }

 protected:
  Requirements(const Study& study, const std::set<std::string>& faulty, std::map<std::string, Place> sections,
               ErrorList& errors)
      : study_(study), faulty_(faulty), sections_(std::move(sections)), errors_(errors) {}

  const Study& study_;
  const std::set<std::string>& faulty_;
  std::map<std::string, Place> sections_;
  ErrorList& errors_;
  const CaseSettings* settings_ = nullptr;
};

/// The kinds of domain that a study's cases have; all of them if it names none.
std::vector<const DomainKind*> kinds_in_use(const Study& study);

/// Adds an error for each key that a case needs and lacks, and each that no case would use. The `faulty`
/// paths and sections have had their error already.
void check_completeness(const Study& study, const std::set<std::string>& faulty,
                        const std::map<std::string, Place>& sections, ErrorList& errors);

}  // namespace szego
