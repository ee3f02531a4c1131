#include "tests/support/deciding.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

Decision decide(std::optional<double> epsilon, const Heights& heights, std::vector<Times> times) {
  const Period period{0, 10, 1, Partition(heights), std::move(times)};
  return ising::decide(*make_paper_balancer(epsilon), period, {period.partition, 1000});
}

}  // namespace

TEST_CASE("the paper's balancer follows eqs. (18) to (20)") {
  const Decision decision = decide(0.02, {40, 30, 30}, {{1}, {6}, {2}});
  CHECK(decision.powers == Powers{40, 5, 15});
  CHECK(decision.heights == Heights{67, 8, 25});
  CHECK(decision.resize);
}

TEST_CASE("eq. (21) is strict, and one worker meeting it is enough") {
  const std::vector<Times> times{{1.0 / 48}, {1.0 / 48}, {1.0 / 32}};
  CHECK(decide(0.5, {32, 32, 32}, times).heights == Heights{36, 36, 24});
  CHECK(decide(7.5 / 96, {32, 32, 32}, times).resize);
  CHECK_FALSE(decide(8.0 / 96, {32, 32, 32}, times).resize);
}

TEST_CASE("the paper's clock is the wall clock, without communication or queueing") {
  const Times loaded{.computing = 1, .exchanging = 9, .cpu = 1, .queued = 9};
  CHECK_FALSE(decide(0.02, {50, 50}, {{1}, loaded}).resize);
}

TEST_CASE("a time of zero, or too small to measure, decides nothing") {
  for (const double seconds : {0.0, 1e-8}) {
    const Decision decision = decide(0.02, {50, 50}, {{1}, {seconds}});
    CHECK_FALSE(decision.resize);
    CHECK(decision.powers.empty());
  }
}

TEST_CASE("off measures and never resizes") {
  const Decision decision = decide(std::nullopt, {50, 50}, {{1}, {10}});
  CHECK(decision.powers == Powers{50, 5});
  CHECK_FALSE(decision.resize);
}
