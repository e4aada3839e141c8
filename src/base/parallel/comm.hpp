#pragma once

#include <mpi.h>

#include <algorithm>
#include <exception>
#include <functional>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "szego/types.hpp"

namespace szego {

/// The work does not fit, or is predicted not to. It is thrown on every rank.
class OutOfMemory : public Error {
 public:
  using Error::Error;
};

/// Thrown from a checkpoint. It is no Error, so that it is not taken for the failure of a case.
struct Abandon : std::exception {};

/// A view of a communicator. Every function but rank(), size() and is_root() is collective.
class Comm {
 public:
  /// MPI counts in `int`, so longer messages travel in pieces of this size.
  static constexpr std::size_t usual_piece = std::size_t{1} << 30;

  explicit Comm(MPI_Comm handle, std::size_t bytes_in_piece = usual_piece);
  static Comm world() { return Comm(MPI_COMM_WORLD); }
  static Comm self() { return Comm(MPI_COMM_SELF); }

  [[nodiscard]] MPI_Comm handle() const { return handle_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  [[nodiscard]] double sum(double value) const;
  /// Of a count: its sum over all ranks, and over those before this one.
  [[nodiscard]] Index total(Index count) const;
  [[nodiscard]] Index before(Index count) const;
  [[nodiscard]] double max(double value) const;
  [[nodiscard]] double min(double value) const { return -max(-value); }
  [[nodiscard]] Index max(Index value) const;
  [[nodiscard]] bool any(bool value) const { return max(static_cast<Index>(value)) != 0; }
  void sum_each(std::span<double> values) const;
  void sum_each(std::span<Complex> values) const;
  /// For items that consist of doubles.
  template <class Item>
  void sum_items(std::vector<Item>& items) const {
    sum_each({reinterpret_cast<double*>(items.data()), items.size() * sizeof(Item) / sizeof(double)});
  }
  /// Only `root` gets the sums.
  void sum_on(int root, std::span<double> values) const;
  void max_each(std::span<double> values) const;
  void max_each(std::span<Index> values) const;
  /// The largest `value`, with the `place` that its rank gave.
  [[nodiscard]] std::pair<double, double> max_with_place(double value, double place) const;

  void broadcast(std::string& text, int root = 0) const;
  template <class T>
  void broadcast(std::vector<T>& values, int root = 0) const {
    values.resize(from_rank(values.size(), root));
    broadcast_bytes(values.data(), values.size() * sizeof(T), root);
  }
  /// For values whose number every rank knows.
  void broadcast(std::span<double> values, int root) const {
    broadcast_bytes(values.data(), values.size_bytes(), root);
  }
  template <class T>
  [[nodiscard]] T from_rank(T value, int root = 0) const {
    broadcast_bytes(&value, sizeof(T), root);
    return value;
  }

  /// The values of all ranks, in their order.
  template <class T>
  [[nodiscard]] std::vector<T> joined(const std::vector<T>& values) const {
    if (size_ == 1) return values;
    const std::vector<Index> counts = counts_of_all(std::ssize(values));
    std::vector<T> all(std::reduce(counts.begin(), counts.end()));
    join_items(values.data(), counts, sizeof(T), all.data());
    return all;
  }

  /// Sends each rank its list. Returns what all have sent to this one, in their order.
  template <class T>
  [[nodiscard]] std::vector<T> delivered(std::vector<std::vector<T>> lists) const {
    if (size_ == 1) return std::move(lists[0]);
    std::vector<Index> counts(size_);
    std::ranges::transform(lists, counts.begin(),
                           [](const std::vector<T>& list) { return std::ssize(list); });
    std::vector<T> outgoing;
    outgoing.reserve(std::reduce(counts.begin(), counts.end()));
    for (std::vector<T>& list : lists) {
      outgoing.insert(outgoing.end(), list.begin(), list.end());
      list = std::vector<T>();
    }
    const std::vector<Index> expected = counts_from_all(counts);
    std::vector<T> incoming(std::reduce(expected.begin(), expected.end()));
    deliver_items(outgoing.data(), counts, sizeof(T), incoming.data(), expected);
    return incoming;
  }

  /// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the error of the
  /// lowest such rank, so that none is left waiting in a later collective call.
  void agree(const std::function<void()>& work) const;
  /// Runs `work` on rank 0 only, and shares its failure in the same way.
  void on_root(const std::function<void()>& work) const;

 private:
  void broadcast_bytes(void* data, std::size_t bytes, int root) const;
  void join_items(const void* own, std::span<const Index> counts, std::size_t bytes, void* all) const;
  [[nodiscard]] std::vector<Index> counts_of_all(Index count) const;
  /// From what this rank sends to each: what each sends to this one.
  [[nodiscard]] std::vector<Index> counts_from_all(std::span<const Index> counts) const;
  void deliver_items(const void* outgoing, std::span<const Index> counts, std::size_t bytes, void* incoming,
                     std::span<const Index> expected) const;
  /// For items of eight bytes.
  void reduce(void* data, std::size_t count, MPI_Datatype type, MPI_Op op) const;

  MPI_Comm handle_;
  std::size_t bytes_in_piece_;
  int rank_ = 0, size_ = 1;
};

/// Owns a communicator made by splitting another.
class SubComm {
 public:
  SubComm(const Comm& parent, int colour);
  /// The ranks that share this one's node.
  static SubComm of_node(const Comm& parent);
  SubComm(const SubComm&) = delete;
  SubComm& operator=(const SubComm&) = delete;
  ~SubComm();

  [[nodiscard]] Comm comm() const { return Comm(handle_); }

 private:
  explicit SubComm(MPI_Comm handle) : handle_(handle) {}
  MPI_Comm handle_ = MPI_COMM_NULL;
};

/// While this is set, no communicator is freed. MPICH crashes on the messages that the other ranks have sent.
bool& is_about_to_abort();

/// A count as MPI takes it.
int mpi_count(Index count);

}  // namespace szego
