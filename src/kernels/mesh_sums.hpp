#pragma once

namespace szego {

/// A kernel's integrals over one mesh, at the same places on each of a rank's panels. They are dear to set up
/// and do not depend on the data, so the adaptive loop keeps them. Only the equation that made them can use
/// them.
class MeshSums {
 public:
  MeshSums() = default;
  MeshSums(const MeshSums&) = delete;
  MeshSums& operator=(const MeshSums&) = delete;
  virtual ~MeshSums() = default;
};

}  // namespace szego
