#include <utility>

#include "tests/support/scatter.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("judgements follow one another within a quarter, and no sweep between them is one") {
  Dice dice(63);
  const Physics run{.targets = {{"energy", 1}}};
  for (int trial = 0; trial < 1000; ++trial) {
    const auto sweep = static_cast<std::int64_t>(dice.bits() >> dice.between(4, 63));
    const std::int64_t next = next_judgement(sweep);
    CHECK(next > sweep);
    CHECK(next <= std::max<std::int64_t>(256, sweep + sweep / 4));
    CHECK(is_judged_at(next, run));
    CHECK(next_judgement(dice.between(sweep, next - 1)) == next);
    CHECK_FALSE(is_judged_at(next, {}));
  }
}

TEST_CASE("a run stops with all its targets met and no doubt, and a stricter one no sooner") {
  Physics run{.lattice = {16, 16}, .sweeps = default_cap, .thermalize = 0, .thermalize_auto = true};
  for (run.seed = 1; run.seed <= 5; ++run.seed) {
    std::int64_t sweeps = 0;
    for (const double percent : {50.0, 3.0, 1.5}) {
      run.targets = {{"energy", 0.01}, {"susceptibility", percent, true}};
      const Result result = result_for(run);
      const Estimate& chi = result.statistics["susceptibility"];
      CHECK(result.doubt == Doubt::none);
      CHECK(result.statistics["energy"].error <= 0.01);
      CHECK(chi.error <= percent / 100 * chi.mean.value());
      CHECK(result.sweeps_done >= std::exchange(sweeps, result.sweeps_done));
    }
  }
}

TEST_CASE("a run whose errors are small enough goes on while one rare event would shift it much") {
  Physics run{.lattice = {16, 16},
              .temperature = 2.1,
              .sweeps = default_cap,
              .thermalize = 1000,
              .targets = {{"susceptibility", 0.1}}};
  for (run.seed = 1; run.seed <= 5; ++run.seed)
    CHECK(result_for(run).statistics["susceptibility"].one_event <= 0.02);
}

TEST_CASE("one huge excursion early in a run does not end it") {
  Physics run{.lattice = {16, 16}, .temperature = 2, .sweeps = 2000, .thermalize = 0};
  int lucky = 0;
  for (run.seed = 777'000; run.seed < 777'400; ++run.seed) {
    const Statistics found = result_for(run).statistics;
    if (found["susceptibility"].mean < 1) continue;  // the truth is 0.39
    ++lucky;
    CHECK(found.too_short());
  }
  CHECK(lucky >= 3);
}

// Small parts of `make check-errors`.
TEST_CASE("stopping at a target biases nothing, and wastes little") {
  const TargetStudy study({.lattice = {16, 16}, .targets = {{"binder", 0.004}}}, 200);
  CHECK(std::abs(study.scatter.ratio() - 1) < 0.15);
  CHECK(std::abs(study.pull()) < 3.5);
  CHECK(study.sweeps < 1.5 * study.hindsight);
}

TEST_CASE("crossings and exponents scatter over seeds as their errors say") {
  const ScalingStudy study({{{6, 6}, {14, 14}, {16, 16}}, {2.15, critical_temperature, 2.38, 2.5}},
                           {.sweeps = 30'000, .thermalize = 500}, 40);
  for (const auto& one : study.found) {
    INFO(one.first);
    const Scatter& scatter = one.second;
    REQUIRE(scatter.count() >= 30);
    CHECK(scatter.share_within(2, scatter.mean()) >= 0.87);
    CHECK(scatter.ratio() > 0.4);
  }
  CHECK(std::abs(study.found.at("temperature").mean() - critical_temperature) < 0.03);
  CHECK(std::abs(study.found.at("gamma/nu at T_c").mean() - 1.75) < 0.1);
  CHECK(std::abs(study.found.at("beta/nu at T_c").mean() - 0.125) < 0.01);
}

// Long scans of these two sizes give 1.03, 1.742 and 0.1156, which is their drift.
TEST_CASE("the exponents at a crossing cover the exact ones, but for the drift of small sizes") {
  const ScalingStudy study({{{8, 8}, {16, 16}}, {2.12, 2.18, 2.24, 2.3, 2.36, 2.42}},
                           {.sweeps = 40'000, .thermalize = 500}, 40);
  for (const auto& [name, exact, drift] :
       {std::tuple("nu", 1.0, 0.03), {"gamma/nu", 1.75, -0.008}, {"beta/nu", 0.125, -0.0094}}) {
    const Scatter& scatter = study.found.at(name);
    INFO(scatter.mean());
    CHECK(scatter.count() == 40);
    CHECK(scatter.share_within(2, exact + drift) >= 0.9);
    CHECK(scatter.ratio() > 0.4);
  }
}
