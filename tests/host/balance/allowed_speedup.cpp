#include "host/balance/allowed_speedup.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("load that visits each worker in turn allows as much as load that stays") {
  const Times quick{.computing = 1, .work = 300};
  const Times slow{.computing = 1, .work = 100};
  AllowedSpeedup allowed;
  CHECK_FALSE(allowed.speedup());
  allowed.add({0, 10, 1, Partition({30, 10}), {quick, slow}});
  allowed.add({10, 10, 1, Partition({10, 30}), {slow, quick}});
  CHECK(allowed.speedup().value() == doctest::Approx(2));

  // Equal stripes take 20/200 + 15/600 seconds a row, and the best 20/400 + 15/600.
  allowed.add({20, 15, 1, Partition({20, 20}), {quick, quick}});
  CHECK(allowed.speedup().value() == doctest::Approx(0.125 / 0.075));
  CHECK(allowed.achieved().value() == doctest::Approx(0.125 / 0.075));

  allowed.add({35, 10, 1, Partition({20, 20}), {quick, slow}});  // not yet balanced
  CHECK(allowed.speedup().value() == doctest::Approx(0.175 / 0.1));
  CHECK(allowed.achieved().value() == doctest::Approx(0.175 / 0.125));
  CHECK(allowed.equal_seconds() == doctest::Approx(40 * 0.175));
}

TEST_CASE("a parked worker counts by its probes") {
  AllowedSpeedup allowed;
  allowed.add({0, 1, 1, Partition({40, 0}), {{.computing = 0.01, .work = 9}, {}}});
  allowed.add_probe(1, {.computing = 1, .work = 100});
  CHECK(allowed.speedup().value() == doctest::Approx(5));
}
