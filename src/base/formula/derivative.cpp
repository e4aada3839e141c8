#include <span>
#include <vector>

#include "base/formula/graph.hpp"

namespace szego {

int Graph::derivative(int root) {
  std::vector<int> slopes;
  for (int node = 0; node <= root; ++node) slopes.push_back(slope_of(node, slopes));
  return slopes[root];
}

// A zero slope must stay zero even where its factor is infinite.
int Graph::scaled(int slope, int factor) { return is(slope, 0) ? slope : make(Op::multiply, slope, factor); }

/// f′(argument) for a holomorphic function f whose value is the node `result`.
int Graph::chain_factor(Op op, int argument, int result) {
  const int one = constant(1);
  const auto reciprocal = [&](int node) { return make(Op::divide, one, node); };
  const auto one_with_square = [&](Op sign, int node) {
    return make(sign, one, make(Op::multiply, node, node));
  };
  switch (op) {
    case Op::exp:
      return result;
    case Op::log:
      return reciprocal(argument);
    case Op::sqrt:
      return make(Op::divide, constant(0.5), result);
    case Op::sin:
      return make(Op::cos, argument);
    case Op::cos:
      return make(Op::negate, make(Op::sin, argument));
    case Op::tan:
      return one_with_square(Op::add, result);
    case Op::sinh:
      return make(Op::cosh, argument);
    case Op::cosh:
      return make(Op::sinh, argument);
    case Op::tanh:
      return one_with_square(Op::subtract, result);
    // Going through the result keeps each derivative on the branch of its function.
    case Op::asin:
      return reciprocal(make(Op::cos, result));
    case Op::acos:
      return make(Op::negate, reciprocal(make(Op::sin, result)));
    case Op::asinh:
      return reciprocal(make(Op::cosh, result));
    case Op::acosh:
      return reciprocal(make(Op::sinh, result));
    case Op::atan:
      return reciprocal(one_with_square(Op::add, argument));
    default:
      return reciprocal(one_with_square(Op::subtract, argument));
  }
}

int Graph::slope_of(int node, std::span<const int> slopes) {
  const Op op = nodes_[node].op;
  if (op == Op::constant) return constant(0);
  if (op == Op::name) return input(nodes_[node].name + "'");
  const auto [a, b, c] = nodes_[node].operands;
  const int da = slopes[a];
  const int db = slopes[b];
  switch (op) {
    case Op::negate:
    case Op::re:
    case Op::im:
    case Op::conj:
      return make(op, da);
    case Op::add:
    case Op::subtract:
      return make(op, da, db);
    case Op::multiply:
      return make(Op::add, scaled(da, b), scaled(db, a));
    case Op::divide:
      return make(Op::divide, make(Op::subtract, da, scaled(db, node)), b);
    case Op::power: {
      const int lower = make(Op::power, a, make(Op::subtract, b, constant(1)));
      return make(Op::add, scaled(da, make(Op::multiply, b, lower)),
                  scaled(db, make(Op::multiply, node, make(Op::log, a))));
    }
    case Op::abs:
      return make(Op::re, scaled(da, make(Op::conj, make(Op::sign, a))));
    case Op::arg:
      return make(Op::im, make(Op::divide, da, a));
    case Op::sign: {
      const int turning = make(Op::multiply, constant(imaginary_unit), make(Op::im, make(Op::divide, da, a)));
      return make(Op::select, a, make(Op::multiply, node, turning), constant(0));
    }
    case Op::atan2: {
      const int radius_squared = make(Op::add, make(Op::multiply, a, a), make(Op::multiply, b, b));
      return make(Op::divide, make(Op::subtract, scaled(da, b), scaled(db, a)), radius_squared);
    }
    case Op::min:
      return make(Op::select, make(Op::less_equal, a, b), da, db);
    case Op::max:
      return make(Op::select, make(Op::less_equal, a, b), db, da);
    case Op::mod:
      return make(Op::subtract, da, scaled(db, make(Op::floor, make(Op::divide, a, b))));
    case Op::select:
      return make(Op::select, a, db, slopes[c]);
    case Op::floor:
    case Op::ceil:
    case Op::round:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::not_equal:
      return constant(0);
    default:
      return scaled(da, chain_factor(op, a, node));
  }
}

}  // namespace szego
