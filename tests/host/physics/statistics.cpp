#include "host/physics/statistics.hpp"

#include "host/physics/jackknife.hpp"
#include "tests/support/coverage.hpp"
#include "tests/support/testing.hpp"

using namespace ising;
using doctest::Approx;

namespace {

constexpr double sigma = 1000;
const Physics physics{.lattice = {1000, 1000}, .temperature = 1};  // too cold for excursions

// E and M are independent AR(1) series with the given tau. `kick` is how far off both start.
BinnedSeries autoregressive(Dice& dice, double tau, int count, double kick = 0) {
  const double rho = (2 * tau - 1) / (2 * tau + 1);
  BinnedSeries series;
  double e = dice.normal() + kick;
  double m = dice.normal() + kick;
  for (int i = 0; i < count; ++i) {
    series.add({-1e6 + sigma * e, 5e5 + sigma * m}, 1);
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
      const Statistics found = analyse(autoregressive(dice, tau, count), physics);
      error += found["energy"].error.value() / trials;
      found_tau += found["abs_magnetization"].tau.value() / trials;
      const Estimate& heat = found["specific_heat"];
      heat_pull += std::pow((heat.mean.value() - 1) / heat.error.value(), 2) / trials;
      alarms += found.too_short() || found.feels_start() ? 1 : 0;
    }
    INFO("tau ", tau);
    CHECK(error / (sigma / 1e6 * std::sqrt(2 * tau / count)) == Approx(1).epsilon(0.025));
    CHECK(found_tau / tau == Approx(1).epsilon(0.04));
    CHECK(heat_pull == Approx(1).epsilon(0.25));
    CHECK(alarms <= 1);
  }
}

TEST_CASE("tau is in sweeps whatever the measuring interval, or is said to be below it") {
  Dice dice(13);
  Physics sparse = physics;
  sparse.measure_every = 10;
  for (const double tau : {0.6, 15.0, 40.0}) {
    const double rho = std::pow((2 * tau - 1) / (2 * tau + 1), 10);  // between measurements
    const Statistics found =
        analyse(autoregressive(dice, (1 + rho) / (1 - rho) / 2, 400'000), sparse);
    CHECK(found["energy"].tau_is_unresolved == (tau < 10));
    CHECK(found["energy"].tau.value_or(0) == Approx(tau < 10 ? 0 : tau).epsilon(0.1));
  }
}

TEST_CASE("a short run and an unthermalized one are each noticed") {
  Dice dice(14);
  CHECK(analyse(autoregressive(dice, 200, 5000), physics).too_short());
  CHECK(analyse(autoregressive(dice, 20, 50000, 200), physics).feels_start());
}

TEST_CASE("the observables follow their definitions") {
  BinnedSeries series;
  for (Values totals : {Values{-32, 16}, Values{-16, -8}}) built_in_theory().add(series, totals);
  const Statistics found = analyse(series, {.lattice = {4, 4}, .temperature = 2});
  CHECK(found["energy"].mean == -1.5);
  CHECK(found["abs_magnetization"].mean == 0.75);
  CHECK(found["specific_heat"].mean == 1);
  CHECK(found["susceptibility"].mean == 0.5);
  CHECK(found["binder"].mean.value() == Approx(1 - (1 + 1.0 / 16) / 2 / (3 * 0.625 * 0.625)));
}

TEST_CASE("what the data cannot give is left out") {
  BinnedSeries series;
  CHECK_FALSE(analyse(series, physics)["energy"].mean.has_value());
  series.add({-2000000, 0}, 1);
  const Statistics one = analyse(series, physics);
  CHECK(one["energy"].mean == -2);
  CHECK_FALSE(one["energy"].error.has_value());
  CHECK_FALSE(one["specific_heat"].mean.has_value());
  CHECK_FALSE(one["binder"].mean.has_value());
  for (int i = 0; i < 100; ++i) series.add({-2000000, 0}, 1);
  CHECK(analyse(series, physics)["specific_heat"].mean == 0);
  CHECK_FALSE(analyse(series, physics)["energy"].tau.has_value());
}

TEST_CASE("memory is bounded, and a tiny variance survives beside a huge mean") {
  BinnedSeries series;
  for (int i = 0; i < 1000000; ++i) series.add({-0x1p44 + i % 2 * 4, 0x1p43}, 1);
  CHECK(series.bins.size() <= BinnedSeries::most_bins);
  const Statistics found = analyse(series, {.lattice = {1 << 22, 1 << 22}, .temperature = 1});
  CHECK(found.measurements == 1000000);
  CHECK(found["specific_heat"].mean.value() * 0x1p44 == Approx(4));
}

TEST_CASE("a start that is left in the higher moments is warned of, and auto leaves it out") {
  Physics run{.lattice = {64, 64}, .temperature = 2.6, .thermalize = 0};
  int calm = 0;
  for (run.seed = 1; run.seed <= 20; ++run.seed) {
    const Sums sweeps = trajectory_of(run);
    run.thermalize_auto = false;
    CHECK(result_for(sweeps, run).statistics["binder"].feels_start);
    run.thermalize_auto = true;
    const Result result = result_for(sweeps, run);
    CHECK(std::abs(result.statistics["binder"].mean.value() - 0.02) < 0.15);
    CHECK(result.statistics.thermalization + result.statistics.measurements == run.sweeps);
    calm += result.doubt == Doubt::none ? 1 : 0;
  }
  CHECK(calm >= 18);
}

TEST_CASE("a short run is advised a length within reach, even if no spin has flipped") {
  Physics run{.lattice = {8, 8}, .sweeps = 100};
  for (int step = 0; step < 200; ++step) {
    run.temperature = 0.5 + 0.01 * step;
    CHECK_MESSAGE(result_for(run).statistics.sweeps_needed < 1e8, run.temperature);
  }
}

TEST_CASE("a calm run that has missed the rare excursions is too short, and knows what would do") {
  for (auto [run, truth] : std::vector<std::pair<Physics, double>>{
           {{.lattice = {32, 32}, .temperature = 2.2, .seed = 2, .thermalize = 1000}, 4.38},
           {{.lattice = {64, 64}, .seed = 94006, .sweeps = 35'000, .thermalize = 5000}, 47},
           {{.lattice = {32, 32},
           .temperature = 2,
           .seed = 35008,
           .sweeps = 8000,
           .thermalize = 5000},
            0.386}}) {
    const Statistics brief = result_for(run).statistics;
    CHECK(brief["susceptibility"].too_short);
    run.sweeps = std::llround(brief.sweeps_needed);
    const Result result = result_for(run);
    const Estimate& found = result.statistics["susceptibility"];
    CHECK(result.doubt == Doubt::none);
    CHECK(std::abs(found.mean.value() - truth) < 3 * found.error.value());
  }
}

TEST_CASE("sparse measurements do not make a sound run too short") {
  Physics run{.lattice = {16, 16}, .temperature = 5, .thermalize = 100, .measure_every = 100};
  for (run.seed = 1; run.seed <= 10; ++run.seed) CHECK(result_for(run).doubt == Doubt::none);
}

TEST_CASE("a slow fluctuation shows in the cautious tau, however small it is") {
  Dice dice(15);
  BinnedSeries series;
  double slow = 0;
  for (int i = 0; i < 100'000; ++i) {
    slow = 0.9995 * slow + 0.003 * dice.normal();  // a hundredth of the variance, with tau = 2000
    series.add({sigma * (dice.normal() + slow), 1}, 1);
  }
  const Averages context{&physics, &series.origin};
  CHECK(Jackknife(series.bins, context).longest_tau() < 30);
  CHECK(cautious_tau(series.bins, Jackknife(series.bins, context)) > 1000);
  CHECK(analyse(series, physics).too_short());
}

TEST_CASE("the transfer matrix gives the known moments of strips") {
  const Truth strip = truth_of({.lattice = {1024, 4}, .temperature = 2});
  CHECK(strip.at("susceptibility") == Approx(11.4).epsilon(0.005));
  const TransferMatrix hot({4, 64}, 1e9);  // independent spins
  CHECK(hot.average(0) == Approx(1));
  CHECK(hot.average(2) * 256 == Approx(1));
  CHECK(hot.average(4) * 256 * 256 == Approx(3 - 2.0 / 256));
}

TEST_CASE("runs that are slower than any model expects are not trusted while they look calm") {
  for (const Physics& run : {Physics{.lattice = {1024, 4}, .temperature = 2},
                             Physics{.lattice = {4, 4}, .temperature = 500}}) {
    const Coverage coverage = at_first_trust(run, truth_of(run), 60);
    CHECK(coverage.unwarned == 60);
    CHECK(coverage.far_off <= 1);
  }
  const Physics hot{.lattice = {32, 32}, .temperature = 500, .thermalize = 1000};
  CHECK(result_for(hot).doubt == Doubt::too_short);
}

TEST_CASE("a pair of walls across a strip counts, although no run would meet one") {
  Physics run{.lattice = {1024, 6}, .temperature = 1.1, .update = Update::heatbath};
  for (const std::int64_t sweeps : {320, 100'000}) {
    run.sweeps = sweeps;
    const Result result = result_for(run);
    CHECK(result.doubt == Doubt::too_short);
    CHECK_FALSE(result["susceptibility"].error.has_value());
    CHECK(result["susceptibility"].mean < 0.01);  // it is 0.6
  }
}

// A small part of `make check-errors`.
TEST_CASE("printed errors are seldom far too small, and ample runs are seldom warned") {
  Coverage all;
  Coverage ample;
  for (const auto& [lattice, temperature] :
       std::vector<std::pair<Lattice, double>>{{{16, 16}, 1.8},
                                               {{16, 16}, 2.1},
                                               {{16, 16}, 2.25},
                                               {{16, 16}, 3},
                                               {{256, 4}, 0.8},
                                               {{256, 4}, 2.2},
                                               {{4, 4}, 0.5},
                                               {{4, 4}, 200}}) {
    Physics run{
        .lattice = lattice, .temperature = temperature, .sweeps = 600'000, .thermalize_auto = true};
    const Truth truth = truth_of(run);
    run.sweeps = 60'000;
    for (const Update update : {Update::metropolis, Update::heatbath}) {
      run.update = update;
      run.seed += 1000;
      const CoverageStudy study(run, truth, 1, 10);
      for (const auto& [kind, coverage] : study.by_kind) {
        all.add(coverage);
        if (study.is_ample(kind)) ample.add(coverage);
      }
    }
  }
  REQUIRE(ample.runs > 50);
  CHECK(all.share_far_off() <= 0.01);
  CHECK(all.share_printed_far_off() <= 0.01);
  CHECK(ample.share_warned() < 0.05);
}
