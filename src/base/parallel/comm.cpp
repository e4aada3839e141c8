#include "base/parallel/comm.hpp"

#include <climits>
#include <cmath>
#include <cstdint>
#include <new>
#include <stdexcept>

namespace szego {

int mpi_count(Index count) {
  if (count > INT_MAX) throw std::length_error("a message is too long for MPI; use more ranks");
  return static_cast<int>(count);
}

Comm::Comm(MPI_Comm handle) : handle_(handle) {
  MPI_Comm_rank(handle, &rank_);
  MPI_Comm_size(handle, &size_);
}

void Comm::reduce(void* data, std::size_t count, MPI_Datatype type, MPI_Op op) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, data, mpi_count(static_cast<Index>(count)), type, op, handle_);
}

double Comm::sum(double value) const {
  sum_each({&value, 1});
  return value;
}

double Comm::max(double value) const {
  max_each({&value, 1});
  return value;
}

Index Comm::max(Index value) const {
  max_each({&value, 1});
  return value;
}

void Comm::sum_each(std::span<double> values) const {
  reduce(values.data(), values.size(), MPI_DOUBLE, MPI_SUM);
}

void Comm::sum_each(std::span<Complex> values) const {
  reduce(values.data(), 2 * values.size(), MPI_DOUBLE, MPI_SUM);
}

void Comm::max_each(std::span<double> values) const {
  // MPI_MAX may drop a NaN on some ranks and keep it on others, which would then take different branches.
  for (double& value : values) value = std::isnan(value) ? infinity : value;
  reduce(values.data(), values.size(), MPI_DOUBLE, MPI_MAX);
}

void Comm::max_each(std::span<Index> values) const {
  reduce(values.data(), values.size(), MPI_INT64_T, MPI_MAX);
}

std::pair<double, double> Comm::max_with_place(double value, double place) const {
  const double largest = max(value);
  return {largest, min(value < largest ? infinity : place)};
}

void Comm::sum_on(int root, std::span<double> values) const {
  if (size_ == 1) return;
  MPI_Reduce(rank_ == root ? MPI_IN_PLACE : values.data(), values.data(), mpi_count(std::ssize(values)),
             MPI_DOUBLE, MPI_SUM, root, handle_);
}

void Comm::broadcast_bytes(void* data, std::size_t bytes, int root) const {
  if (size_ > 1) MPI_Bcast(data, mpi_count(static_cast<Index>(bytes)), MPI_BYTE, root, handle_);
}

void Comm::join_items(const void* own, std::span<const Index> counts, std::size_t bytes, void* all) const {
  std::vector<int> sizes;
  std::vector<int> starts;
  Index start = 0;
  for (const Index count : counts) {
    sizes.push_back(mpi_count(count * static_cast<Index>(bytes)));
    starts.push_back(mpi_count(std::exchange(start, start + sizes.back())));
  }
  MPI_Allgatherv(own, sizes[rank_], MPI_BYTE, all, sizes.data(), starts.data(), MPI_BYTE, handle_);
}

void Comm::broadcast(std::string& text, int root) const {
  text.resize(from_rank(text.size(), root));
  broadcast_bytes(text.data(), text.size(), root);
}

void Comm::agree(const std::function<void()>& work) const {
  enum class Fault : std::uint8_t { none, bad_input, out_of_memory, abandoned, other };
  Fault fault = Fault::none;
  std::string key;
  std::string cause;
  try {
    work();
  } catch (const InputError& error) {
    fault = Fault::bad_input;
    key = error.key();
    cause = error.cause();
  } catch (const std::bad_alloc&) {
    fault = Fault::out_of_memory;
    cause = "out of memory; use more ranks";
  } catch (const OutOfMemory& error) {
    fault = Fault::out_of_memory;
    cause = error.what();
  } catch (const Abandon&) {
    fault = Fault::abandoned;
  } catch (const std::exception& error) {
    fault = Fault::other;
    cause = error.what();
  }
  const auto first = static_cast<int>(size_ - max(Index{fault != Fault::none ? size_ - rank_ : 0}));
  if (first == size_) return;
  broadcast(key, first);
  broadcast(cause, first);
  fault = from_rank(fault, first);
  if (fault == Fault::bad_input) throw InputError(key, cause);
  if (fault == Fault::out_of_memory) throw OutOfMemory(cause);
  if (fault == Fault::abandoned) throw Abandon();
  throw Error(cause);
}

void Comm::on_root(const std::function<void()>& work) const {
  agree([&] {
    if (is_root()) work();
  });
}

SubComm::SubComm(const Comm& parent, int colour) {
  MPI_Comm_split(parent.handle(), colour, parent.rank(), &handle_);
}

SubComm SubComm::of_node(const Comm& parent) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(parent.handle(), MPI_COMM_TYPE_SHARED, parent.rank(), MPI_INFO_NULL, &node);
  return SubComm(node);
}

SubComm::~SubComm() {
  if (!is_about_to_abort()) MPI_Comm_free(&handle_);
}

bool& is_about_to_abort() {
  static bool value = false;
  return value;
}

}  // namespace szego
