#include "runner/shared_counters.hpp"

#include <algorithm>

namespace szego {

SharedCounters::SharedCounters(const Comm& comm, int count) : local_(count) {
  if (comm.size() == 1 || count == 0) return;
  const SubComm tolerant(comm, 0);
  MPI_Comm_set_errhandler(tolerant.comm().handle(), MPI_ERRORS_RETURN);
  Index* values = nullptr;
  const auto bytes = static_cast<MPI_Aint>(comm.is_root() ? count * sizeof(Index) : 0);
  const int status =
      MPI_Win_allocate(bytes, sizeof(Index), MPI_INFO_NULL, tolerant.comm().handle(), &values, &window_);
  if (comm.any(status != MPI_SUCCESS)) {
    window_ = MPI_WIN_NULL;
    return;
  }
  MPI_Win_lock_all(0, window_);
  if (comm.is_root()) std::fill_n(values, count, 0);
  MPI_Win_sync(window_);
  comm.barrier();
}

SharedCounters::~SharedCounters() {
  if (!are_shared()) return;
  MPI_Win_unlock_all(window_);
  MPI_Win_free(&window_);
}

Index SharedCounters::add(int counter, Index amount) {
  if (!are_shared()) return std::exchange(local_[counter], local_[counter] + amount);
  Index before = 0;
  MPI_Fetch_and_op(&amount, &before, MPI_INT64_T, 0, counter, MPI_SUM, window_);
  MPI_Win_flush(0, window_);
  return before;
}

}  // namespace szego
