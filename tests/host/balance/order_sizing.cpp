#include "host/balance/order_sizing.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

namespace {

const Partition halves({500, 500});

struct Host {
  Host(Lattice lattice, std::int64_t measure_every) : estimates(lattice, 2), sizing(measure_every) {
    for (int i = 0; i < 2; ++i) estimates.add_worker(0);
  }

  // Gives an order, and has it carried out at this many seconds a sweep.
  OrderSizing::Order order(const Partition& partition, double seconds) {
    const OrderSizing::Order next = sizing.next(estimates, partition, 1000);
    Period period{0, next.sweeps, next.depth, partition};
    const auto sweeps = static_cast<double>(next.sweeps);
    for (const int i : partition.active()) {
      period.times[i] = {.computing = sweeps * seconds,
                         .cpu = sweeps * seconds,
                         .work = sweeps * static_cast<double>(partition.stripe(i).count()),
                         .exchanges = next.sweeps};
    }
    estimates.observe(period, partition);
    sizing.observe(period);
    return next;
  }

  Estimates estimates;
  OrderSizing sizing;
};

}  // namespace

TEST_CASE("orders start short, and grow to 25 ms while speeds last") {
  Host host({1000, 1000}, 0);
  CHECK(host.order(halves, 1e-3).sweeps == 1);
  CHECK(host.order(halves, 1e-3).sweeps == 8);
  for (int k = 0; k < 200; ++k) host.order(halves, 1e-3);
  const OrderSizing::Order order = host.order(halves, 1e-3);
  CHECK(order.sweeps == 24);
  CHECK(order.patience > 2 * 0.025);
}

TEST_CASE("orders are shorter where speeds keep changing") {
  Host host({1000, 1000}, 0);
  for (int k = 0; k < 208; ++k) host.order(halves, k / 10 % 2 == 0 ? 1e-3 : 2e-3);
  CHECK(host.order(halves, 1e-3).sweeps == 8);
}

TEST_CASE("an order has at least one sweep, and a bounded number of measurements") {
  const Partition lone({1000, 0});
  Host host({1000, 1000}, 1);
  for (int k = 0; k < 20; ++k) host.order(lone, 1e-8);
  CHECK(host.order(lone, 1e-8).sweeps == OrderSizing::most_measurements);
  for (int k = 0; k < 5; ++k) host.order(lone, 100);
  CHECK(host.order(lone, 100).sweeps == 1);
}
