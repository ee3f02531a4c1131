#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a partition is eq. (22), and may have empty stripes") {
  const Partition a({5, 0, 3, 0});
  CHECK(a[0] == 0);
  CHECK(a[1] == a[2]);
  CHECK(a[4] == 8);
  CHECK(a.stripe(2) == Rows{5, 8});
  CHECK(a.heights() == Heights{5, 0, 3, 0});
  CHECK(a.active() == std::vector{0, 2});
  CHECK(a.thinnest() == 3);
}
