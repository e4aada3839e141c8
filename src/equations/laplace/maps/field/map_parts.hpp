#pragma once

#include <mutex>
#include <optional>
#include <utility>

#include "equations/laplace/maps/field/inverse_map.hpp"
#include "equations/laplace/maps/field/root_branch.hpp"

namespace szego {

/// A map with what derives from it, each made when it is first needed.
class MapParts {
 public:
  explicit MapParts(MapField forward) : forward_(std::move(forward)) {}

  [[nodiscard]] const MapField& forward() const { return forward_; }
  [[nodiscard]] const InverseMap& inverse() const { return inverse_.get(forward_, mesh_.get(forward_)); }
  [[nodiscard]] const RootBranch& branch() const { return branch_.get(forward_, mesh_.get(forward_)); }

 private:
  template <class Part>
  class Lazy {
   public:
    template <class... Arguments>
    const Part& get(const Arguments&... arguments) const {
      const std::lock_guard lock(mutex_);
      return part_ ? *part_ : part_.emplace(arguments...);
    }

   private:
    mutable std::mutex mutex_;
    mutable std::optional<Part> part_;
  };

  MapField forward_;
  Lazy<ImageMesh> mesh_;
  Lazy<InverseMap> inverse_;
  Lazy<RootBranch> branch_;
};

/// Throws InputError, which names `purpose`, unless the domain is bounded and its image is round.
void require_round_image(const MapField& map, const char* purpose);

}  // namespace szego
