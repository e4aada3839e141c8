#include "base/formula/program.hpp"

#include <algorithm>

#include "base/numerics/simd.hpp"

namespace szego {
namespace {

constexpr int unused = -1;

/// For each node the last node that reads it, or `unused` if the root does not depend on it.
std::vector<int> last_uses(const std::vector<Node>& nodes, int root) {
  std::vector<int> last(root + 1, unused);
  last[root] = root + 1;
  for (int node = root; node >= 0; --node) {
    if (last[node] == unused) continue;
    for (int k = 0; k < arity(nodes[node].op); ++k) {
      int& use = last[nodes[node].operands[k]];
      use = std::max(use, node);
    }
  }
  return last;
}

SZEGO_VECTORISED void load(const InputColumn& column, std::size_t first, int count, Register& target) {
  const std::size_t start = first * column.stride;
  if (column.stride == 2 && column.im == column.re + 1) {
    const double* parts = column.re + start;
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      target.re[j] = parts[2 * j];
      target.im[j] = parts[2 * j + 1];
    }
    return;
  }
  for (std::size_t j = 0; j < static_cast<std::size_t>(count); ++j) {
    target.re[j] = column.re[start + j * column.stride];
    target.im[j] = column.im != nullptr ? column.im[start + j * column.stride] : 0.0;
  }
}

SZEGO_VECTORISED void store(const Register& values, std::span<Complex> results) {
  auto* parts = reinterpret_cast<double*>(results.data());
#pragma omp simd
  for (std::size_t j = 0; j < results.size(); ++j) {
    parts[2 * j] = values.re[j];
    parts[2 * j + 1] = values.im[j];
  }
}

}  // namespace

Program::Program(const Expression& expression, const Constants& constants,
                 const std::vector<std::string>& variables, Output output) {
  Graph graph;
  int root = graph.insert(expression, constants);
  if (output == derivative) root = graph.derivative(root);
  const std::vector<Node>& nodes = graph.nodes();
  const std::vector<int> last_use = last_uses(nodes, root);

  std::vector<int> home(root + 1, 0);
  std::vector<int> idle;
  const auto new_register = [&] {
    registers_.emplace_back();
    return static_cast<int>(registers_.size()) - 1;
  };
  for (int index = 0; index <= root; ++index) {
    const Node& node = nodes[index];
    if (last_use[index] == unused) continue;
    // Constants and variables are filled before the steps run, so they share no register with a step.
    if (arity(node.op) == 0 || idle.empty()) {
      home[index] = new_register();
    } else {
      home[index] = idle.back();
      idle.pop_back();
    }
    if (node.op == Op::constant) {
      registers_.back().re.fill(node.value.real());
      registers_.back().im.fill(node.value.imag());
    } else if (node.op == Op::name) {
      const auto found = std::find(variables.begin(), variables.end(), node.name);
      if (found == variables.end()) throw InputError("unknown variable '" + node.name + "'");
      loads_.push_back({static_cast<int>(found - variables.begin()), home[index]});
    } else {
      Step step{node.op, {}, home[index]};
      for (int k = 0; k < arity(node.op); ++k) {
        const int operand = node.operands[k];
        step.operands[k] = home[operand];
        const bool finished = last_use[operand] == index && arity(nodes[operand].op) > 0;
        if (finished && std::count(idle.begin(), idle.end(), home[operand]) == 0)
          idle.push_back(home[operand]);
      }
      steps_.push_back(step);
    }
  }
  result_ = home[root];
}

void Program::run(std::span<const InputColumn> variables, std::span<Complex> results) const {
  for (std::size_t first = 0; first < results.size(); first += Register::size) {
    const int count = static_cast<int>(std::min<std::size_t>(Register::size, results.size() - first));
    for (const auto& [variable, result] : loads_) load(variables[variable], first, count, registers_[result]);
    for (const auto& [op, operands, result] : steps_) {
      apply_to_block(op, registers_[operands[0]], registers_[operands[1]], registers_[operands[2]],
                     registers_[result], count);
    }
    store(registers_[result_], results.subspan(first, count));
  }
}

}  // namespace szego
