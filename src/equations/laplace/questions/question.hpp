#pragma once

#include <string>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// What an engineer asks of a domain, beside u.
struct Question {
  bool impedance = false, torsion = false;
  /// The floating walls whose flux Kutta's condition fixes.
  std::vector<Index> airfoils{};

  [[nodiscard]] bool is_asked() const { return impedance || torsion || !airfoils.empty(); }
};

/// The answer to a Question, by the names of its columns.
struct Reply {
  template <class Number>
  struct Figure {
    std::string name;
    Number value;
    double error = not_a_number;
  };
  struct Matrix {
    std::string name, description;
    /// By rows, each entry with its error.
    std::vector<double> entries{}, errors{};
  };

  std::vector<Figure<double>> numbers{};
  std::vector<Figure<Complex>> points{};
  /// The rows and the columns of the matrices.
  std::vector<std::string> signals{};
  std::vector<Matrix> matrices{};
};

}  // namespace szego
