#pragma once

#include <string_view>

#include "base/text/strings.hpp"

namespace szego {

/// A fault of a drawing at a place, which its picture can mark.
class DrawingFault : public InputError {
 public:
  /// The place takes that of {} in the cause.
  DrawingFault(std::string_view cause, Complex place)
      : InputError(replace_all(cause, "{}", brief(place))), place_(place) {}

  [[nodiscard]] Complex place() const { return place_; }

 private:
  Complex place_;
};

}  // namespace szego
