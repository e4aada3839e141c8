// What one rank meets reaches all the others, as the same kind of error.

#include <cmath>
#include <exception>
#include <new>

#include "base/parallel/checkpoint.hpp"
#include "base/parallel/fault_guard.hpp"
#include "equations/laplace/solution/cut_problem.hpp"
#include "support/general.hpp"

namespace szego::test {
namespace {

bool is_last_rank() { return Comm::world().rank() == Comm::world().size() - 1; }

template <class Exception>
void fail_on_last_rank() {
  Comm::world().agree([] {
    if (is_last_rank()) throw Exception();
  });
}

TEST(Failures, KeepTheirKindOnEveryRank) {
  EXPECT_THROW(fail_on_last_rank<std::bad_alloc>(), OutOfMemory);
  EXPECT_THROW(fail_on_last_rank<Abandon>(), Abandon);
}

TEST(Failures, OfDifferentKindsBecomeOne) {
  const std::exception_ptr failure = shared_failure(Comm::world(), [] {
    if (Comm::world().is_root()) throw std::bad_alloc();
    throw InputError("another");
  });
  ASSERT_TRUE(failure);
  EXPECT_THROW(std::rethrow_exception(failure), OutOfMemory);
}

/// Stops at the first checkpoint of work that does not communicate.
void stop_in_local_work(const Comm& comm) {
  if (comm.handle() == MPI_COMM_SELF && is_last_rank()) throw Abandon();
}

TEST(Failures, AStopEndsTheFitOfASource) {
  GeneralProblem problem{{held_at("rim", square(1), 0)}};
  problem.source = [](Complex z) { return std::exp(z.real()); };
  const CheckpointHook hook(stop_in_local_work);
  EXPECT_THROW(cut_problem(Comm::world(), problem, {}), Abandon);
}

TEST(Failures, AStopEndsAFactorisation) {
  const GeneralProblem thin{{held_at("outer", square(1), 0), held_at("inner", square(0.999), 1)}};
  const CheckpointHook hook(stop_in_local_work);
  EXPECT_THROW(solve(thin), Abandon);
}

}  // namespace
}  // namespace szego::test
