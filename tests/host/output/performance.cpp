#include "host/output/performance.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("waiting for a slow worker counts as imbalance, and not again as balancing") {
  const Times slow{.computing = 8, .resizing = 0.25, .idle = 0.5};
  const Times quick{.computing = 2, .resizing = 0.75, .idle = 6};
  Performance performance;
  performance.workers.resize(3);
  performance.add({0, 10, 1, Partition({50, 0, 50}), {slow, {}, quick}}, 0);
  CHECK(performance.imbalance_seconds == 3);
  CHECK(performance.balancing_seconds == 1);
}
