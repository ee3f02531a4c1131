#include "host/balance/performance_model.hpp"

#include <numeric>

#include "tests/support/testing.hpp"

using namespace ising;
using doctest::Approx;

TEST_CASE("eqs. (11), (12), (16) and (17) agree for one slow node among four") {
  const double h = homogeneity({1, 1, 1, 0.2});
  CHECK(h == Approx(0.25));
  CHECK(speedup(h) == Approx(4));
  CHECK(balanced_rate(4, h) == Approx(3.2 / 4));
  CHECK(unbalanced_rate(4, h) == Approx(0.2));
}

TEST_CASE("heights sum to L, are at least 1, and no row would be better placed elsewhere") {
  Dice dice(11);
  for (int trial = 0; trial < 2000; ++trial) {
    Powers powers(dice.between(1, 12));
    for (double& power : powers) power = std::exp(3 * dice.normal());
    const std::int64_t rows = std::ssize(powers) + dice.between(0, trial % 2 == 0 ? 10 : 5000);
    const Heights heights = proportional_heights(powers, rows);
    REQUIRE(std::accumulate(heights.begin(), heights.end(), 0L) == rows);
    REQUIRE(std::ranges::min(heights) >= 1);

    const double row =
        std::accumulate(powers.begin(), powers.end(), 0.0) / static_cast<double>(rows);
    const auto excess = [&](std::size_t i) {
      return static_cast<double>(heights[i]) - powers[i] / row;
    };
    for (std::size_t from = 0; from < powers.size(); ++from) {
      for (std::size_t to = 0; to < powers.size() && heights[from] > 1; ++to) {
        REQUIRE(excess(from) - excess(to) <= 1 + 1e-9);
      }
    }
  }
}

TEST_CASE("rounding cannot empty the last stripe, as eq. (20) alone would") {
  CHECK(proportional_heights({1, 1, 1, 1e-6}, 8).back() == 1);
}

TEST_CASE("a worker without power gets no rows") {
  CHECK(proportional_heights({1, 0, 3}, 8) == Heights{2, 0, 6});
}
