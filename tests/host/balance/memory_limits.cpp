#include "host/balance/memory_limits.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE(
    "rows that a worker cannot hold go to the others by their heights, and last to parked ones") {
  CHECK(within({10, 100, 100, 100}, {40, 20, 10, 0}) == Heights{10, 40, 20, 0});
  CHECK(within({10, 30, 20, 100}, {40, 20, 10, 0}) == Heights{10, 30, 20, 10});
  CHECK(within({}, {40, 20}) == Heights{40, 20});
}

TEST_CASE("heights within the limits keep their sum, and park nobody") {
  Dice dice(31);
  for (int trial = 0; trial < 2000; ++trial) {
    const std::int64_t workers = dice.between(1, 9);
    const std::int64_t rows = dice.between(workers, 300);
    const Heights most = dice.heights(workers, rows + dice.between(0, 100), 1);
    const Heights wanted = dice.heights(workers, rows, dice.between(0, 1));
    const Heights heights = within(most, wanted);
    CHECK(Partition(heights).rows() == rows);
    for (int i = 0; i < workers; ++i) {
      CHECK(heights[i] <= most[i]);
      CHECK(heights[i] >= std::min(wanted[i], most[i]));
    }
    CHECK(within(most, heights) == heights);
  }
}
