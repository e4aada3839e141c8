#include <gtest/gtest.h>

#include <iostream>

#include "base/parallel/comm.hpp"
#include "szego/session.hpp"

namespace {

/// Rank 0 prints the usual report. The others speak only of their own failures.
class FailurePrinter : public testing::EmptyTestEventListener {
 public:
  explicit FailurePrinter(int rank) : rank_(rank) {}
  void OnTestPartResult(const testing::TestPartResult& result) override {
    if (result.failed()) std::cerr << "rank " << rank_ << ": " << result << '\n';
  }

 private:
  int rank_;
};

}  // namespace

int main(int count, char** words) {
  testing::InitGoogleTest(&count, words);
  const szego::Session session({words + 1, words + count});
  if (session.rank() != 0) {
    testing::TestEventListeners& listeners = testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new FailurePrinter(session.rank()));
  }
  return szego::Comm::world().any(RUN_ALL_TESTS() != 0) ? 1 : 0;
}
