#include "host/checkpoint/packed_bins.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("packed bins come back exactly, whatever the sizes and signs of their sums") {
  Dice dice(71);
  for (int trial = 0; trial < 200; ++trial) {
    const int size = static_cast<int>(dice.between(0, 70));
    const double unit = std::array{1.0, 4.0, 0.3, 0.0}[trial % 4];
    BinnedSeries series;
    for (std::int64_t count = dice.between(1, trial % 3 == 0 ? 5000 : 50); count > 0; --count)
      series.add(
          {unit * std::round(std::ldexp(dice.normal(), size)), std::round(9 * dice.normal())},
          trial % 5 % 3);
    BinnedSeries copy{series.origin, series.bin_size, {series.bins.moments}};
    const Bytes bytes = packed(series);
    unpack(bytes, series.bins.size(), copy);
    CHECK(copy == series);
    CHECK_THROWS(unpack(std::span(bytes).first(bytes.size() - 4), series.bins.size(), copy));
  }
}

TEST_CASE("a measurement of 8 x 8 spins takes under two bytes") {
  Dice dice(72);
  BinnedSeries series;
  for (int i = 0; i < 2000; ++i)
    series.add({4.0 * static_cast<double>(dice.between(-32, 32)),
                2.0 * static_cast<double>(dice.between(0, 32))},
               1);
  CHECK(packed(series).size() < 2 * 2000);
}

TEST_CASE("sums that were stored bin by bin are read") {
  CHECK(unpacked(Bytes{4, 34, 128, 2, 0, 0, 128, 128, 128, 32}) ==
        Values{1, -8, 64, 0, 0, 1 << 24});
  CHECK_THROWS(unpacked(Bytes{4, 134}));
}
