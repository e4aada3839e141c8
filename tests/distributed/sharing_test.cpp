// The ways in which ranks find each other's items.

#include "base/parallel/sharing.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <algorithm>
#include <numeric>
#include <vector>

#include "base/parallel/lookup.hpp"

namespace szego::test {
namespace {

TEST(Messages, TravelInPiecesWhereTheyAreTooLongForOne) {
  const Comm comm(MPI_COMM_WORLD, 24);
  const Index count = 7 + 3 * comm.rank();
  std::vector<double> own(count);
  std::iota(own.begin(), own.end(), comm.before(count));
  std::vector<double> expected(comm.total(count));
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(comm.joined(own), expected);
  std::vector<double> sums(expected.size());
  for (const double value : own) sums[static_cast<Index>(value)] = value;
  comm.sum_each(sums);
  EXPECT_EQ(sums, expected);
}

TEST(Sharing, GivesEachThingOneOwnerAndSumsOverItsCopies) {
  const Comm comm = Comm::world();
  const Index rank = comm.rank();
  // All know 0, which the last claims. Each shares a key with the next.
  const Sharing sharing(comm, {0, rank + 1, rank + 2}, {rank + 1 == comm.size(), false, false});
  EXPECT_EQ(sharing.owner(0), comm.size() - 1);
  EXPECT_EQ(sharing.owner(1), std::max<Index>(rank - 1, 0));
  EXPECT_EQ(comm.total(std::ssize(sharing.owned())), comm.size() + 2);
  std::vector<double> ones(3, 1);
  sharing.sum(ones);
  EXPECT_THAT(ones, testing::ElementsAre(comm.size(), rank > 0 ? 2 : 1, rank + 1 < comm.size() ? 2 : 1));
  std::vector<double> ranks(3, static_cast<double>(rank));
  sharing.max(ranks);
  EXPECT_THAT(ranks, testing::ElementsAre(comm.size() - 1, rank, std::min<Index>(rank + 1, comm.size() - 1)));
}

TEST(Lookup, FindsItemsByTheirKeysAndByTheirPlaces) {
  const Comm comm = Comm::world();
  const Index rank = comm.rank();
  const std::vector<Keyed<Index>> offers{{100, rank}, {rank, -rank}};
  const Index next = (rank + 1) % comm.size();
  const std::vector<Keyed<Index>> found = items_with_keys(comm, std::vector<Index>{100, next, 99}, offers);
  ASSERT_EQ(found.size(), comm.size() + 1);
  EXPECT_EQ(found[0].item, -next);
  EXPECT_EQ(found.back().item, comm.size() - 1);

  // Each rank has a thousand points in a row, and wants what lies within 2.5 of them.
  std::vector<Box> points;
  std::vector<Box> wanted;
  for (Index j = 1000 * rank; j < 1000 * (rank + 1); ++j)
    wanted.push_back(points.emplace_back(Box{static_cast<double>(j), static_cast<double>(j)}).grown(2.5));
  std::vector<Index> expected;
  if (rank > 0) expected = {1000 * rank - 2, 1000 * rank - 1};
  if (rank + 1 < comm.size()) expected.insert(expected.end(), {1000 * rank + 1000, 1000 * rank + 1001});
  EXPECT_EQ(items_near(comm, wanted, points, [&](int j) { return 1000 * rank + j; }), expected);
}

}  // namespace
}  // namespace szego::test
