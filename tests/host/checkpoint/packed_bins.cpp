#include "host/checkpoint/packed_bins.hpp"

#include "host/physics/bins.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("packed bins come back exactly, whatever the sizes and signs of their sums") {
  Dice dice(71);
  Values bins(12'000);
  for (double& sum : bins) {
    sum = std::round(std::ldexp(dice.normal(), static_cast<int>(dice.between(0, 180)))) /
          static_cast<double>(dice.between(1, 2));
  }
  CHECK(unpacked(packed(bins)) == bins);
  CHECK(packed(Values{1, -8, 64, 0, 0, 1 << 24}) == Bytes{4, 34, 128, 2, 0, 0, 128, 128, 128, 32});
  CHECK_THROWS(unpacked(Bytes{4, 134}));
}
