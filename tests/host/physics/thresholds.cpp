#include "host/physics/ising/thresholds.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("thresholds are floor(p 2^32), at extreme temperatures too") {
  CHECK(thresholds_for(Update::metropolis, 2) ==
        Thresholds{78665070, 581260615, certain, certain, certain});
  CHECK(thresholds_for(Update::metropolis, 1e-320) == Thresholds{0, 0, certain, certain, certain});
  CHECK(thresholds_for(Update::heatbath, 1e-320) ==
        Thresholds{0, 0, certain / 2, certain, certain});
  CHECK(thresholds_for(Update::heatbath, 1e300)[0] == certain / 2);
}
