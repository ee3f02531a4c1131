// The example models against values from outside, and the errors that no theory helps with.
#include "tests/support/models.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

namespace {

void check_near(const Result& result, const std::string& key, double truth, double allowance = 0) {
  const Estimate estimate = result.statistics[key];
  CHECK_MESSAGE(std::abs(estimate.mean.value() - truth) < 3.5 * estimate.error.value() + allowance,
                key, " is ", estimate.mean.value(), " and not ", truth);
}

Result run_for(Physics physics, std::int64_t sweeps) {
  physics.sweeps = sweeps;
  return result_for(physics);
}

}  // namespace

// Ferrenberg, Xu and Landau, arXiv:1806.03558, and Hasenbusch, arXiv:1004.4486. They are for large
// lattices, and one as small as this has a cumulant that is a little higher.
TEST_CASE("ising3d has the known cumulant at the known T_c, and follows its field") {
  const Result critical = run_for(physics_of("ising3d", {12}, 4.511523), 200'000);
  CHECK(critical.doubt == Doubt::none);
  check_near(critical, "binder", 0.4655, 0.015);
  CHECK(run_for(physics_of("ising3d", {12}, 4.47), 30'000)["binder"].mean > 0.52);
  CHECK(run_for(physics_of("ising3d", {12}, 4.55), 30'000)["binder"].mean < 0.44);

  const double t = 60;  // so high that the mean field is right
  double m = 0;
  for (int i = 0; i < 20; ++i) m = std::tanh((40 + 6 * m) / t);
  const Result in_field = run_for(physics_of("ising3d", {12}, t, {-40}), 3000);
  check_near(in_field, "abs_magnetization", m, 0.001);
  check_near(in_field, "energy", -40 * m - 3 * m * m, 0.07);
}

TEST_CASE("potts with two states is the Ising model at twice the temperature") {
  for (const double t : {0.9, critical_temperature / 2, 2.0}) {
    const Physics physics = physics_of("potts", {6, 16}, t, {2});
    const Result result = run_for(physics, 100'000);
    const Truth ising = truth_of({.lattice = {6, 16}, .temperature = 2 * t});
    check_near(result, "energy", ising.at("energy") / 2 - 1);
    check_near(result, "susceptibility", 2 * ising.at("susceptibility"));
    for (const char* key : {"specific_heat", "abs_magnetization", "binder"})
      check_near(result, key, ising.at(key));
  }
}

// By duality the energy there is -1 - 1 / sqrt(q). A small lattice falls short by L^-0.8.
TEST_CASE("potts with three states has its transition at 1 / ln(1 + sqrt 3)") {
  const double critical = 1 / std::log(1 + std::sqrt(3));
  const auto gain = [](double t) {
    return run_for(physics_of("potts", {16}, t), 150'000)["binder"].mean.value() -
           run_for(physics_of("potts", {8}, t), 150'000)["binder"].mean.value();
  };
  CHECK(gain(0.97 * critical) > 0.003);
  CHECK(gain(1.03 * critical) < -0.01);
  check_near(run_for(physics_of("potts", {32}, critical), 50'000), "energy", -1 - 1 / std::sqrt(3),
             0.035);
}

TEST_CASE("xy follows the series at a high temperature, and spin waves at a low one") {
  const double b = 0.25;
  const Result hot = run_for(physics_of("xy", {8}, 1 / b), 200'000);
  check_near(hot, "energy", -(b + 3 * std::pow(b, 3) / 8 + std::pow(b, 5) / 48));
  const double u = b / 2;  // the series is for the second moment of the correlations
  check_near(hot, "correlation_length",
             std::sqrt(u + 4 * u * u + 12.5 * std::pow(u, 3) + 34 * std::pow(u, 4)), 0.005);

  const double t = 0.1;
  const Result cold = run_for(physics_of("xy", {8}, t), 100'000);
  double spread = 0;  // of one angle, over T
  for (int k = 1; k < 64; ++k)
    spread += 1 / (4 - 2 * std::cos(k % 8 * M_PI / 4) - 2 * std::cos((k >> 3) * M_PI / 4)) / 64;
  check_near(cold, "energy", -2 + 63.0 / 64 * t / 2 + t * t / 16, 1e-4);
  check_near(cold, "abs_magnetization", std::exp(-t * spread / 2), 6e-4);
}

TEST_CASE("u1 has the plaquette I_1(beta) / I_0(beta)") {
  for (const double beta : {0.5, 2.0, 4.0}) {
    const Result result = run_for(physics_of("u1", {16}, 1 / beta), 10'000);
    CHECK(result.doubt == Doubt::none);
    check_near(result, "plaquette", std::cyl_bessel_i(1, beta) / std::cyl_bessel_i(0, beta));
  }
}

TEST_CASE("a first-order transition that has not tunnelled is not trusted, from either start") {
  Physics run = physics_of("potts", {24}, 1 / std::log(1 + std::sqrt(40)), {40});
  run.sweeps = default_cap;
  run.targets = {{"energy", 1}};
  for (const Start start : {Start::cold, Start::hot}) {
    run.start = start;
    const Result result = result_for(run);
    CHECK(result.doubt == Doubt::starts);
    CHECK_FALSE(result["energy"].error);
  }
}

// In the Blume-Capel model, a magnet and a lattice of vacancies have nearly the same energy here.
TEST_CASE("a scout also finds a phase that the energy does not tell apart") {
  Physics run = physics_of("tests/data/blume-capel.c", {32}, 0.5, {1.99});
  run.sweeps = default_cap;
  run.targets = {{"vacancies", 1}};
  for (run.seed = 1; run.seed <= 3; ++run.seed) CHECK(result_for(run).doubt == Doubt::starts);
}

TEST_CASE("gaussian() has the moments of the normal distribution") {
  const Result result = run_for(physics_of("tests/data/blume-capel.c", {16}, 1e9), 2000);
  check_near(result, "vacancies", 1.0 / 3);
  check_near(result, "noise", 3);
}

TEST_CASE("in an ordered phase, domain walls do not keep a scout from arriving") {
  for (const auto& [q, side] : {std::pair{2, 16}, {3, 16}, {3, 32}, {10, 32}}) {
    Physics run = physics_of("potts", {side}, 0.6 / std::log(1 + std::sqrt(q)), {1.0 * q});
    run.sweeps = default_cap;
    run.targets = {{"energy", 1}};
    for (run.seed = 1; run.seed <= 8; ++run.seed) CHECK(result_for(run).doubt == Doubt::none);
  }
}

TEST_CASE("a model that has hardly moved is not trusted") {
  CHECK(run_for(physics_of("potts", {8}, 0.1), 5000).doubt == Doubt::frozen);
  for (Physics run = physics_of("potts", {8}, 0.33, {2}); run.seed <= 20; ++run.seed)
    CHECK(run_for(run, 5000).doubt != Doubt::none);
}

// A small part of `make check-errors`.
TEST_CASE("a user's model has errors that hold as soon as it is trusted") {
  const Physics run = physics_of("ising3d", {6}, 4.511523);
  const Coverage coverage = at_first_trust(run, long_run_of(run, 500'000), 100);
  CHECK(coverage.unwarned == 100);
  CHECK(coverage.far_off <= 1);
}
