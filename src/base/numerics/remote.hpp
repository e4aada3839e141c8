#pragma once

namespace szego {

/// Where an item of a distributed array lives.
struct Remote {
  int rank;
  /// Among that rank's items.
  int place;
};

}  // namespace szego
