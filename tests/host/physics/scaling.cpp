#include "host/physics/scaling.hpp"

#include "host/physics/polynomial_fit.hpp"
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
    statistics.estimates[1] = {std::pow(side, -0.125), 1e-4, {}};
    statistics.estimates[3] = {std::pow(side, 1.75), 0.1, {}};
    statistics.estimates[4] = {
        2.0 / 3 - 0.056 * std::exp(0.6 * side * (run.temperature - 2.27)), binder_error, {}};
  }
  return results;
}

std::string obstacle_of(const Scan& scan, double binder_error = 1e-4) {
  return scaling_of(scan, {}, ideal_results(scan, binder_error)).crossings.at(0).obstacle;
}

}  // namespace

TEST_CASE("a fit gives back any polynomial of its degree, and the variance of a mean") {
  Dice dice(64);
  for (int degree = 0; degree <= 3; ++degree) {
    const auto truth = [&](double x) { return 2 + std::pow(3 * (x - 2.1), degree); };
    std::vector<PolynomialFit::Point> points(degree + 3);
    for (auto& point : points)
      point.x = 2 + dice.uniform(), point.y = truth(point.x), point.error = 0.1 + dice.uniform();
    CHECK(PolynomialFit(points, degree).at(2.5) == doctest::Approx(truth(2.5)));
  }
  CHECK(PolynomialFit({{0, 1, 2}, {1, 1, 2}}, 1).variance_at(0.5) == doctest::Approx(2));
  CHECK(PolynomialFit({{0, 1, 2}, {1, 1, 2}}, 1).slope_variance() == doctest::Approx(8));
}

TEST_CASE("ideal rows give their crossings and exponents, in any order and beside rectangles") {
  const Scan scan{{{64, 64}, {16, 16}, {32, 8}, {32, 32}}, {2.3, 2.24, critical_temperature, 2.28}};
  const Scaling scaling = scaling_of(scan, {}, ideal_results(scan));
  REQUIRE(scaling.crossings.size() == 2);
  CHECK(scaling.crossings[1].sides == std::array<std::int64_t, 2>{32, 64});
  for (const Crossing& crossing : scaling.crossings) {
    CHECK(crossing.temperature.mean == doctest::Approx(2.27));
    CHECK(crossing.binder.mean == doctest::Approx(2.0 / 3 - 0.056));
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
  results[1].statistics.estimates[3].too_short = true;
  const Exponents exponents = scaling_of(scan, {}, results).exponents;
  CHECK_MENTIONS(exponents.obstacle, "three square sizes");
  CHECK(std::isnan(exponents.gamma_over_nu.mean));
}
