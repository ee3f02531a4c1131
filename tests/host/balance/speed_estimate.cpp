#include "host/balance/speed_estimate.hpp"

#include <cmath>

#include "tests/support/testing.hpp"

using namespace ising;

namespace {

SpeedEstimate::Outcome feed(SpeedEstimate& estimate, double speed) {
  return estimate.add({.computing = 0.02, .cpu = 0.02, .work = 0.02 * speed}, 0.02, 2);
}

}  // namespace

TEST_CASE("a speed is as far from the truth as its error says") {
  Dice dice(1);
  for (const double noise : {0.01, 0.1}) {
    double squares = 0;
    constexpr int trials = 400;
    for (int trial = 0; trial < trials; ++trial) {
      SpeedEstimate estimate;
      for (int k = 0; k < 60; ++k) feed(estimate, 1000 * (1 + noise * dice.normal()));
      squares += std::pow(std::log(estimate.speed(false) / 1000) / estimate.error(false), 2);
    }
    CHECK(std::sqrt(squares / trials) == doctest::Approx(1).epsilon(0.2));
  }
}

TEST_CASE("a far sample waits for the next one, unless one is trusting") {
  SpeedEstimate estimate;
  for (int k = 0; k < 20; ++k) feed(estimate, 1000);
  feed(estimate, 500);
  CHECK(estimate.speed(false) == doctest::Approx(1000));
  CHECK(estimate.speed(true) == doctest::Approx(500));

  SpeedEstimate other = estimate;
  CHECK(feed(estimate, 1000).spike == doctest::Approx(std::log(2)));
  CHECK(estimate.speed(true) == doctest::Approx(1000));
  CHECK(feed(other, 500).change == doctest::Approx(std::log(2)));
  CHECK(other.speed(false) == doctest::Approx(500));
}

TEST_CASE(
    "a worker among k busy processes stalls for k time slices, and never longer than it queued") {
  const auto stall = [](Times times) {
    SpeedEstimate estimate;
    estimate.add(times, 0.1, 2);
    return estimate.stall();
  };
  CHECK(stall({.cpu = 0.02, .queued = 0.06, .work = 1}) == doctest::Approx(3 * tuning::time_slice));
  CHECK(stall({.cpu = 1e-4, .queued = 0.01, .work = 1}) == doctest::Approx(0.01));
  CHECK(stall({.computing = 1, .cpu = 0.005, .queued = 0.005, .work = 1}) < 1e-4);  // asleep
}
