// Swendsen-Wang against what is known exactly.
#include <bit>

#include "host/physics/scaling.hpp"
#include "tests/support/coverage.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

double pull(const Estimate& estimate, double truth) {
  return (estimate.mean.value() - truth) / estimate.error.value();
}

// Over all 65,536 states of 4 x 4 spins.
double enumerated(const Observable& observable, double temperature) {
  const Physics physics{{4, 4}, temperature};
  const Values origin(2);
  Averages all{&physics, &origin};
  for (unsigned spins = 0; spins < 1 << 16; ++spins) {
    const unsigned right = (spins >> 1 & 0x7777) | (spins << 3 & 0x8888);
    const unsigned below = (spins >> 4 | spins << 12) & 0xffff;
    const double e = 2 * (std::popcount(spins ^ right) + std::popcount(spins ^ below)) - 32;
    const double m = std::abs(2 * std::popcount(spins) - 16);
    all.add(Values{1, e, e * e, m, m * m, m * m * m * m}, std::exp(-e / temperature));
  }
  return observable.value(all);
}

}  // namespace

TEST_CASE("the transfer matrix agrees with a full enumeration of 4 x 4") {
  for (const double temperature : {0.7, 2.0, 30.0}) {
    const Truth truth = truth_of({.lattice = {4, 4}, .temperature = temperature});
    for (const Observable& observable : built_in_theory().observables)
      CHECK(truth.at(observable.key) / enumerated(observable, temperature) == doctest::Approx(1));
  }
}

TEST_CASE("with clusters, all observables agree with a full enumeration of 4 x 4") {
  Physics run{
      .lattice = {4, 4}, .update = Update::swendsen_wang, .sweeps = 200'000, .thermalize = 1000};
  for (const double temperature : {1.3, critical_temperature, 6.0}) {
    for (const std::int64_t local_sweeps : {0, 2}) {
      run.temperature = temperature;
      run.local_sweeps = local_sweeps;
      ++run.seed;
      const Result result = result_for(run);
      CHECK(result.doubt == Doubt::none);
      for (const Observable& observable : built_in_theory().observables)
        CHECK_MESSAGE(std::abs(pull(result.statistics[observable.key],
                                    enumerated(observable, temperature))) < 4,
                      observable.key, " at ", temperature);
    }
  }
}

TEST_CASE("with clusters, a hot start comes to Kaufman's values, on rectangles and far from T_c") {
  Physics run{
      .update = Update::swendsen_wang, .start = Start::hot, .sweeps = 8000, .thermalize = 100};
  double squares = 0;
  int count = 0;
  for (const Lattice lattice : {Lattice{32, 32}, {130, 6}, {8, 70}}) {
    for (const double temperature : {1.2, 1.8, critical_temperature, 3.0, 50.0}) {
      run.lattice = lattice;
      run.temperature = temperature;
      run.local_sweeps = ++run.seed % 2 == 0 ? 0 : 3;
      const Result result = result_for(run);
      for (const double off :
           {pull(result.statistics["energy"], exact_solution(lattice, temperature).energy),
            pull(result.statistics["specific_heat"],
                 exact_solution(lattice, temperature).specific_heat)}) {
        CHECK_MESSAGE(std::abs(off) < 4, lattice.width, " at ", temperature);
        squares += off * off;
        ++count;
      }
    }
  }
  CHECK(squares / count == doctest::Approx(1).epsilon(0.3));
}

TEST_CASE("with clusters, the cumulant at T_c is near its limit, and tau stays small") {
  const Physics run{
      .lattice = {64, 64}, .update = Update::swendsen_wang, .sweeps = 40'000, .thermalize = 1000};
  const Statistics found = result_for(run).statistics;
  CHECK(std::abs(pull(found["binder"], 0.61069)) < 3.5);
  CHECK(found["binder"].error < 0.0015);
  CHECK(found["abs_magnetization"].tau < 3.5);
}

// A small part of `make check-errors`.
TEST_CASE("with clusters too, runs without a warning are seldom far off") {
  Coverage all;
  for (const double temperature : {1.8, 2.2, 3.0}) {
    Physics run{.lattice = {16, 16},
                .temperature = temperature,
                .update = Update::swendsen_wang,
                .sweeps = 60'000,
                .thermalize_auto = true};
    const Truth truth = truth_of(run);
    run.sweeps = 6000;
    ++run.seed;
    const CoverageStudy study(run, truth, 1);
    for (const auto& kind : study.by_kind) all.add(kind.second);
  }
  REQUIRE(all.unwarned > 100);
  CHECK(all.share_far_off() <= 0.01);
}
