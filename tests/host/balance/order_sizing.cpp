#include "host/balance/order_sizing.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

namespace {

const Partition halves({500, 500});

// Lets the pace settle where a half-sweep of a row, and an exchange, take the given seconds.
// The workers take turns at being a fifth quicker, and then wait, which no depth can help.
std::int64_t settled_depth(Pace& pace, double row, double exchange) {
  for (int order = 0; order < 150; ++order) {
    const std::int64_t depth = pace.depth(halves);
    const std::int64_t sweeps = pace.sweeps(depth);
    Times times{.work = static_cast<double>((500 + depth - 1) * sweeps),
                .exchanges = ceil_div(2 * sweeps, depth)};
    times.computing = 2 * row * times.work;
    times.exchanging = exchange * static_cast<double>(times.exchanges);
    Period period{0, sweeps, depth, halves, {times, times}};
    period.times[1 - order % 2].computing *= 1.1;
    period.times[order % 2].computing *= 0.9;
    period.times[order % 2].exchanging += times.computing / 5;
    pace.observe(period);
  }
  return pace.depth(halves);
}

}  // namespace

TEST_CASE("the automatic depth finds sqrt(X / r), and follows it") {
  Pace pace({}, std::nullopt);
  CHECK(settled_depth(pace, 20e-9, 32e-6) == 40);
  CHECK(settled_depth(pace, 20e-9, 200e-6) == 100);
  CHECK(settled_depth(pace, 20e-6, 32e-6) == 2);
}

TEST_CASE("beside load, an epoch outlasts a wait for the CPU, if that costs little") {
  const auto depth_for = [](std::int64_t rows) {
    const Partition stripes({10 * rows, rows});
    const double work = static_cast<double>(rows) * 10;  // in 20 half-sweeps of 1 ms
    const Times free{.computing = 0.02, .cpu = 0.02, .work = 10 * work, .exchanges = 2};
    const Times loaded{.cpu = 0.002, .queued = 0.018, .work = work, .exchanges = 2};
    Pace pace({}, std::nullopt);
    pace.observe({0, 10, 10, stripes, {free, loaded}});
    return pace.depth(stripes);
  };
  CHECK(depth_for(1000) == 54);
  CHECK(depth_for(160) == 20);
}

TEST_CASE("no halo is deeper than the thinnest stripe that has rows") {
  Pace automatic({}, std::nullopt);
  settled_depth(automatic, 20e-9, 200e-6);
  CHECK(automatic.depth(Partition({993, 0, 7})) == 7);
  CHECK(Pace({}, 50).depth(Partition({997, 3})) == 3);
  CHECK(Pace({}, 1).depth(halves) == 1);
}

TEST_CASE("an order has at least one sweep, and a bounded number of measurements") {
  Pace pace({}, 400);
  settled_depth(pace, 1e-13, 1e-10);
  CHECK(pace.sweeps(400) == Pace::most_measurements);
  CHECK(Pace({.lattice = {1 << 22, 1 << 22}}, std::nullopt).sweeps(1) == 1);
}
