#include "host/physics/scaling.hpp"

#include "host/physics/polynomial_fit.hpp"
#include "tests/support/scatter.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// Rows that scale exactly, and whose cumulants cross at T = 2.27.
Results ideal_results(const Scan& scan, double binder_error = 1e-4) {
  Results results;
  for (std::int64_t point = 0; point < scan.points(); ++point) {
    const Physics run = scan.point(point, {});
    const auto side = static_cast<double>(run.lattice.width);
    Statistics& statistics = results[point].statistics;
    statistics.measurements = 1;
    statistics.estimates["abs_magnetization"] = {std::pow(side, -0.125), 1e-4, {}};
    statistics.estimates["susceptibility"] = {std::pow(side, 1.75), 0.1, {}};
    statistics.estimates["binder"] = {
        2.0 / 3 / (1 + 0.09 * std::exp(0.6 * side * (run.temperature - 2.27))), binder_error, {}};
  }
  return results;
}

std::string obstacle_of(const Scan& scan, double binder_error = 1e-4) {
  return scaling_of(scan, {}, ideal_results(scan, binder_error)).crossings.at(0).obstacle;
}

// ln(2/3 - U) as long runs give it, in powers of x = 0.55 L (T - T_c).
double measured_cumulant(std::int64_t side, double temperature) {
  static const std::map<std::int64_t, std::array<double, 5>> curves{
      {4, {-3.00587, 1.20919, -0.28341, 0.01940, 0.00537}},
      {8, {-2.92530, 1.13690, -0.15052, -0.02814, 0.00805}},
      {16, {-2.88896, 1.09360, -0.10246, -0.03155, 0.00572}},
      {32, {-2.87852, 1.08708, -0.08257, -0.03477, 0.00487}},
      {64, {-2.88584, 1.07061, -0.06123, -0.03265, 0.00243}}};
  const double x = 0.55 * static_cast<double>(side) * (temperature - critical_temperature);
  if (x < -2.5 || x > 2.7) return x < 0 ? 2.0 / 3 - 1e-3 : 0.2;
  double y = 0;
  for (int power = 0; const double factor : curves.at(side)) y += factor * std::pow(x, power++);
  return 2.0 / 3 - std::exp(y);
}

}  // namespace

TEST_CASE("a fit gives back any polynomial of its degree, and the variance of a mean") {
  Dice dice(64);
  for (int degree = 0; degree <= 3; ++degree) {
    const auto truth = [&](double x) { return 2 + std::pow(3 * (x - 2.1), degree); };
    std::vector<PolynomialFit::Point> points(degree + 4);
    for (auto& point : points)
      point.x = 2 + dice.uniform(), point.y = truth(point.x), point.error = 0.1 + dice.uniform();
    CHECK(PolynomialFit(points, {1e9, 1e9}).at(2.5) == doctest::Approx(truth(2.5)));
  }
  CHECK(PolynomialFit({{0, 1, 2}, {1, 1, 2}}).value_at(0.5).error == doctest::Approx(std::sqrt(2)));
  CHECK(PolynomialFit({{0, 1, 2}, {1, 1, 2}}).slope().error == doctest::Approx(std::sqrt(8)));
}

TEST_CASE("ideal rows give their crossings and exponents, in any order and beside rectangles") {
  const Scan scan{{{64, 64}, {16, 16}, {32, 8}, {32, 32}}, {2.3, 2.24, critical_temperature, 2.28}};
  const Scaling scaling = scaling_of(scan, {}, ideal_results(scan));
  REQUIRE(scaling.crossings.size() == 2);
  CHECK(scaling.crossings[1].sides == std::array<std::int64_t, 2>{32, 64});
  for (const Crossing& crossing : scaling.crossings) {
    CHECK(crossing.temperature.mean == doctest::Approx(2.27));
    CHECK(crossing.binder.mean == doctest::Approx(2.0 / 3 / 1.09));
    CHECK(crossing.nu.mean == doctest::Approx(1));
    CHECK(crossing.gamma_over_nu.mean == doctest::Approx(1.75));
    CHECK(crossing.beta_over_nu.mean == doctest::Approx(0.125));
  }
  CHECK(scaling.exponents.gamma_over_nu.mean == doctest::Approx(1.75));
  CHECK(scaling.exponents.beta_over_nu.mean == doctest::Approx(0.125));
}

TEST_CASE("where the data cannot give a crossing or the exponents, the reason is named") {
  const std::vector<Lattice> sizes{{16, 16}, {32, 32}, {64, 64}};
  CHECK_MENTIONS(obstacle_of({sizes, {2.27}}), "needs two rows");
  CHECK_MENTIONS(obstacle_of({sizes, {2.0, 2.5, 3.0}}), "finer steps");
  CHECK_MENTIONS(obstacle_of({sizes, {2.2, 2.22, 2.24}}), "do not cross");
  CHECK_MENTIONS(obstacle_of({sizes, {2.269, 2.271}}, 0.002), "too alike");

  const Scan scan{sizes, {2.25, critical_temperature, 2.29}};
  Results results = ideal_results(scan);
  results[1].doubt = Doubt::too_short;
  const Exponents exponents = scaling_of(scan, {}, results).exponents;
  CHECK_MENTIONS(exponents.obstacle, "three square sizes");
  CHECK(std::isnan(exponents.gamma_over_nu.mean));
}

TEST_CASE("on any grid, crossings are seldom far off, and one that brackets T_c gives a crossing") {
  std::mt19937_64 dice(65);
  for (const std::int64_t side : {4, 8, 16, 32}) {
    double truth = critical_temperature;
    for (int step = 0; step < 200; ++step) {
      truth += (measured_cumulant(2 * side, truth) - measured_cumulant(side, truth)) * 10 /
               static_cast<double>(side);
    }
    for (const double noise : {0.002, 0.02, 0.05, 0.15}) {  // of 2/3 - U
      Scatter found;
      int missed = 0;
      int bracketed = 0;
      for (int trial = 0; trial < 16000; ++trial) {
        const Scan scan{{{side, side}, {2 * side, 2 * side}}, random_grid(dice)};
        Results results = ideal_results(scan);
        for (auto& [point, result] : results) {
          const Physics run = scan.point(point, {});
          const double binder = measured_cumulant(run.lattice.width, run.temperature);
          const double error = noise * (2.0 / 3 - binder);
          result.statistics.estimates["binder"] = {
              std::normal_distribution(binder, error)(dice), error, {}};
        }
        const Crossing crossing = scaling_of(scan, {}, results).crossings.at(0);
        found.add(crossing.temperature);
        if (side == 4 || noise > 0.05 || !brackets_well(scan.temperatures, 2 * side)) continue;
        ++bracketed;
        missed += crossing.obstacle.empty() ? 0 : 1;
      }
      INFO("side ", side, ", noise ", noise);
      REQUIRE(found.count() > 100);
      CHECK(found.share_within(4, truth) >= 0.99);
      CHECK(missed <= bracketed / 50);
    }
  }
}
