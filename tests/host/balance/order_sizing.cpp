#include "host/balance/order_sizing.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

namespace {

const Partition halves({500, 500});

// Lets the sizing settle where a half-sweep of a row, and an exchange, take the given seconds.
// The workers take turns at being a fifth quicker, and then wait, which no depth can help.
std::int64_t settled_depth(OrderSizing& sizing, double row, double exchange) {
  for (int order = 0; order < 150; ++order) {
    const std::int64_t depth = sizing.depth(halves);
    const std::int64_t sweeps = sizing.sweeps(depth);
    Times times{.work = static_cast<double>((500 + depth - 1) * sweeps),
                .exchanges = ceil_div(2 * sweeps, depth)};
    times.computing = 2 * row * times.work;
    times.exchanging = exchange * static_cast<double>(times.exchanges);
    Period period{0, sweeps, depth, halves, {times, times}};
    period.times[1 - order % 2].computing *= 1.1;
    period.times[order % 2].computing *= 0.9;
    period.times[order % 2].exchanging += times.computing / 5;
    sizing.observe(period);
  }
  return sizing.depth(halves);
}

}  // namespace

TEST_CASE("the automatic depth finds sqrt(X / r), and follows it") {
  OrderSizing sizing({1000, 1000}, 1, std::nullopt);
  CHECK(settled_depth(sizing, 20e-9, 32e-6) == 40);
  CHECK(settled_depth(sizing, 20e-9, 200e-6) == 100);
  CHECK(settled_depth(sizing, 20e-6, 32e-6) == 2);
}

TEST_CASE("beside load, an epoch outlasts a wait for the CPU, if that costs little") {
  const auto depth_for = [](std::int64_t rows) {
    const Partition stripes({10 * rows, rows});
    const double work = static_cast<double>(rows) * 10;  // in 20 half-sweeps of 1 ms
    const Times free{.computing = 0.02, .cpu = 0.02, .work = 10 * work, .exchanges = 2};
    const Times loaded{.cpu = 0.002, .queued = 0.018, .work = work, .exchanges = 2};
    OrderSizing sizing({1000, 1000}, 1, std::nullopt);
    sizing.observe({0, 10, 10, stripes, {free, loaded}});
    return sizing.depth(stripes);
  };
  CHECK(depth_for(1000) == 54);
  CHECK(depth_for(160) == 20);
}

TEST_CASE("no halo is deeper than the thinnest stripe that has rows") {
  OrderSizing automatic({1000, 1000}, 1, std::nullopt);
  settled_depth(automatic, 20e-9, 200e-6);
  CHECK(automatic.depth(Partition({993, 0, 7})) == 7);
  CHECK(OrderSizing({1000, 1000}, 1, 50).depth(Partition({997, 3})) == 3);
  CHECK(OrderSizing({1000, 1000}, 1, 1).depth(halves) == 1);
}

TEST_CASE("an order has at least one sweep, and a bounded number of measurements") {
  OrderSizing sizing({1000, 1000}, 1, 400);
  settled_depth(sizing, 1e-13, 1e-10);
  CHECK(sizing.sweeps(400) == OrderSizing::most_measurements);
  CHECK(OrderSizing({1 << 22, 1 << 22}, 1, std::nullopt).sweeps(1) == 1);
}

TEST_CASE("sweeps that were ordered before a resize earn no long orders after it") {
  OrderSizing sizing({1000, 1000}, 0, 1);
  const Times quick{.computing = 1e-3, .work = 5e5, .exchanges = 2000};
  sizing.adopt(halves);
  sizing.observe({0, 1000, 1, halves, {quick, quick}});
  sizing.adopt(Partition({999, 1}));
  sizing.observe({1000, 1000, 1, halves, {quick, quick}});
  CHECK(sizing.sweeps(1) == 125);
}

TEST_CASE("sweeps within one lucky time slice earn no long orders") {
  OrderSizing sizing({1000, 1000}, 0, 1);
  const auto observe = [&](std::int64_t sweeps, double seconds) {
    const Times times{.computing = seconds, .work = 500, .exchanges = 2 * sweeps};
    sizing.observe({0, sweeps, 1, halves, {times, times}});
  };
  observe(400, 0.04);
  observe(400, 0.002);
  CHECK(sizing.sweeps(1) < 600);
  for (int order = 0; order < 8; ++order) observe(5000, 0.025);
  CHECK(sizing.sweeps(1) > 4900);
}

TEST_CASE("a recalled worker is not met with the long orders and shallow halos of a lone one") {
  OrderSizing sizing({1000, 1000}, 0, std::nullopt);
  const Partition lone({1000, 0});
  sizing.adopt(lone);
  const Times quick{.computing = 0.025, .work = 1e7, .exchanges = 10000};
  for (int order = 0; order < 20; ++order) sizing.observe({0, 10000, 2, lone, {quick, {}}});
  REQUIRE(sizing.depth(lone) == 2);
  sizing.adopt(halves);
  CHECK(sizing.depth(halves) == 8);
  CHECK(sizing.sweeps(8) == 4);
}
