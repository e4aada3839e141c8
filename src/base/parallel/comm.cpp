#include "base/parallel/comm.hpp"

#include <climits>
#include <cmath>
#include <cstdint>
#include <new>
#include <stdexcept>

namespace szego {

namespace {

/// The lengths and the starts of lists in a row, as MPI takes them.
std::pair<std::vector<int>, std::vector<int>> sizes_and_starts(std::span<const Index> counts, Index factor) {
  std::vector<int> sizes;
  std::vector<int> starts;
  Index start = 0;
  for (const Index count : counts) {
    sizes.push_back(mpi_count(count * factor));
    starts.push_back(mpi_count(std::exchange(start, start + sizes.back())));
  }
  return {sizes, starts};
}

}  // namespace

int mpi_count(Index count) {
  if (count > INT_MAX)
    throw std::length_error("a rank's part is too long for a message of MPI; use more ranks");
  return static_cast<int>(count);
}

Comm::Comm(MPI_Comm handle, std::size_t bytes_in_piece) : handle_(handle), bytes_in_piece_(bytes_in_piece) {
  MPI_Comm_rank(handle, &rank_);
  MPI_Comm_size(handle, &size_);
}

void Comm::reduce(void* data, std::size_t count, MPI_Datatype type, MPI_Op op) const {
  const std::size_t piece = bytes_in_piece_ / sizeof(double);
  for (std::size_t first = 0; first < count && size_ > 1; first += piece)
    MPI_Allreduce(MPI_IN_PLACE, static_cast<double*>(data) + first,
                  static_cast<int>(std::min(piece, count - first)), type, op, handle_);
}

double Comm::sum(double value) const {
  sum_each({&value, 1});
  return value;
}

Index Comm::total(Index count) const {
  reduce(&count, 1, MPI_INT64_T, MPI_SUM);
  return count;
}

Index Comm::before(Index count) const {
  Index sum = count;
  if (size_ > 1) MPI_Scan(&count, &sum, 1, MPI_INT64_T, MPI_SUM, handle_);
  return sum - count;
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
  for (std::size_t first = 0; first < bytes && size_ > 1; first += bytes_in_piece_)
    MPI_Bcast(static_cast<char*>(data) + first, static_cast<int>(std::min(bytes_in_piece_, bytes - first)),
              MPI_BYTE, root, handle_);
}

std::vector<Index> Comm::counts_of_all(Index count) const {
  std::vector<Index> counts(size_);
  MPI_Allgather(&count, sizeof(Index), MPI_BYTE, counts.data(), sizeof(Index), MPI_BYTE, handle_);
  return counts;
}

void Comm::join_items(const void* own, std::span<const Index> counts, std::size_t bytes, void* all) const {
  const std::size_t length = bytes * std::reduce(counts.begin(), counts.end());
  if (length == 0) return;
  if (length <= bytes_in_piece_) {
    const auto [sizes, starts] = sizes_and_starts(counts, static_cast<Index>(bytes));
    MPI_Allgatherv(own, sizes[rank_], MPI_BYTE, all, sizes.data(), starts.data(), MPI_BYTE, handle_);
    return;
  }
  char* next = static_cast<char*>(all);
  for (int rank = 0; rank < size_; next += bytes * counts[rank++]) {
    if (rank == rank_) std::copy_n(static_cast<const char*>(own), bytes * counts[rank], next);
    broadcast_bytes(next, bytes * counts[rank], rank);
  }
}

std::vector<Index> Comm::counts_from_all(std::span<const Index> counts) const {
  std::vector<Index> expected(size_);
  MPI_Alltoall(counts.data(), sizeof(Index), MPI_BYTE, expected.data(), sizeof(Index), MPI_BYTE, handle_);
  return expected;
}

void Comm::deliver_items(const void* outgoing, std::span<const Index> counts, std::size_t bytes,
                         void* incoming, std::span<const Index> expected) const {
  const auto [sizes, starts] = sizes_and_starts(counts, 1);
  const auto [lengths, places] = sizes_and_starts(expected, 1);
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Alltoallv(outgoing, sizes.data(), starts.data(), item, incoming, lengths.data(), places.data(), item,
                handle_);
  MPI_Type_free(&item);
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
