#include "host/physics/statistics.hpp"

#include "tests/support/testing.hpp"

using namespace ising;
using doctest::Approx;

namespace {

constexpr double sigma = 1000;
const Physics physics{.lattice = {1000, 1000}, .temperature = 2};

// E and M are independent AR(1) series with the given tau. `kick` is how far off both start.
BinnedSeries autoregressive(Dice& dice, double tau, int count, double kick = 0) {
  const double rho = (2 * tau - 1) / (2 * tau + 1);
  BinnedSeries series;
  double e = dice.normal() + kick;
  double m = dice.normal() + kick;
  for (int i = 0; i < count; ++i) {
    series.add({std::llround(-1e6 + sigma * e), std::llround(5e5 + sigma * m)});
    e = rho * e + std::sqrt(1 - rho * rho) * dice.normal();
    m = rho * m + std::sqrt(1 - rho * rho) * dice.normal();
  }
  return series;
}

}  // namespace

TEST_CASE("errors and tau are right on AR(1) series") {
  Dice dice(12);
  constexpr int count = 50001;
  constexpr int trials = 60;
  for (const double tau : {0.5, 4.0, 25.0}) {
    double error = 0;
    double found_tau = 0;
    double heat_pull = 0;
    int alarms = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const Observables found = analyse(autoregressive(dice, tau, count), physics);
      error += found.energy.error.value() / trials;
      found_tau += found.abs_magnetization.tau.value() / trials;
      const Estimate& heat = found.specific_heat;
      heat_pull += std::pow((heat.mean.value() - 0.25) / heat.error.value(), 2) / trials;
      alarms += found.too_short || found.drifting ? 1 : 0;
    }
    INFO("tau ", tau);
    CHECK(error / (sigma / 1e6 * std::sqrt(2 * tau / count)) == Approx(1).epsilon(0.025));
    CHECK(found_tau / tau == Approx(1).epsilon(0.04));
    CHECK(heat_pull == Approx(1).epsilon(0.25));
    CHECK(alarms <= 1);
  }
}

TEST_CASE("tau is in sweeps, whatever the measuring interval") {
  Dice dice(13);
  const BinnedSeries series = autoregressive(dice, 3, 5000);
  Physics sparse = physics;
  sparse.measure_every = 10;
  CHECK(analyse(series, sparse).energy.tau.value() ==
        Approx(10 * analyse(series, physics).energy.tau.value()));
}

TEST_CASE("a short run and an unthermalized one are each noticed") {
  Dice dice(14);
  CHECK(analyse(autoregressive(dice, 200, 5000), physics).too_short);
  CHECK(analyse(autoregressive(dice, 20, 50000, 200), physics).drifting);
}

TEST_CASE("the observables follow their definitions") {
  BinnedSeries series;
  for (const Totals totals : {Totals{-32, 16}, Totals{-16, -8}}) series.add(totals);
  const Observables found = analyse(series, {.lattice = {4, 4}, .temperature = 2});
  CHECK(found.energy.mean == -1.5);
  CHECK(found.abs_magnetization.mean == 0.75);
  CHECK(found.specific_heat.mean == 1);
  CHECK(found.susceptibility.mean == 0.5);
  CHECK(found.binder.mean.value() == Approx(1 - (1 + 1.0 / 16) / 2 / (3 * 0.625 * 0.625)));
}

TEST_CASE("what the data cannot give is left out") {
  BinnedSeries series;
  CHECK_FALSE(analyse(series, physics).energy.mean.has_value());
  series.add({-2000000, 0});
  const Observables one = analyse(series, physics);
  CHECK(one.energy.mean == -2);
  CHECK_FALSE(one.energy.error.has_value());
  CHECK_FALSE(one.specific_heat.mean.has_value());
  CHECK_FALSE(one.binder.mean.has_value());
  for (int i = 0; i < 100; ++i) series.add({-2000000, 0});
  CHECK(analyse(series, physics).energy.error == 0);
  CHECK_FALSE(analyse(series, physics).energy.tau.has_value());
}

TEST_CASE("memory is bounded, and a tiny variance survives beside a huge mean") {
  BinnedSeries series;
  for (int i = 0; i < 1000000; ++i) series.add({-(1LL << 44) + i % 2 * 4, 1LL << 43});
  CHECK(series.bins().size() <= BinnedSeries::most_bins);
  const Observables found = analyse(series, {.lattice = {1 << 22, 1 << 22}, .temperature = 1});
  CHECK(found.measurements == 1000000);
  CHECK(found.specific_heat.mean.value() * 0x1p44 == Approx(4));
}
