#include "host/balance/transfer_plan.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("pass 1 goes up the workers, and then pass 2 goes down") {
  const auto plan = plan_transfer(Partition({10, 10, 10, 10, 10}), Partition({22, 1, 1, 1, 25}));
  CHECK(plan == std::vector<Move>{{1, 0, 12}, {2, 1, 3}, {3, 4, 15}, {2, 3, 6}});
  CHECK(slices_moved(plan) == 36);
}

TEST_CASE("equal arrays need no instruction") {
  CHECK(plan_transfer(Partition({3, 4}), Partition({3, 4})).empty());
}

TEST_CASE("a worker that stays parked has no part in a resize") {
  CHECK(plan_transfer(Partition({5, 0, 0, 5, 0}), Partition({8, 0, 0, 1, 1})) ==
        std::vector<Move>{{3, 0, 3}, {3, 4, 1}});
}
