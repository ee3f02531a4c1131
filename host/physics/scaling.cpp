#include "host/physics/scaling.hpp"

#include <fmt/format.h>

#include "host/physics/polynomial_fit.hpp"

namespace ising {
namespace {

using Points = std::vector<PolynomialFit::Point>;
using Series = std::map<double, const Statistics*>;  // of one size, by temperature

// Near T_c, y = ln(2/3 - U) is almost a straight line in T, where the cumulant U is far from one.
constexpr double ordered_binder = 2.0 / 3;
constexpr double lowest_y = -4.7;   // U = 0.658
constexpr double highest_y = -1.2;  // U = 0.365
constexpr double clearly = 3.5;     // errors, by which the slopes of two sizes must differ

Points points_of(const Series& series) {
  Points points;
  for (const auto& [temperature, statistics] : series) {
    const Estimate& binder = (*statistics)["binder"];
    const double gap = ordered_binder - binder.mean.value_or(NAN);
    if (gap > std::exp(lowest_y) && gap < std::exp(highest_y) && binder.error > 0.0)
      points.push_back({temperature, std::log(gap), binder.error.value_or(0) / gap});
  }
  return points;
}

// The numbers are about what the terms of order 2, 3 and 4 amount to, one unit of y away.
PolynomialFit curve_through(const Points& points) {
  const double slope = PolynomialFit(points).slope();
  return PolynomialFit(
      points, {0.1 * std::pow(slope, 2), 0.03 * std::pow(slope, 3), 0.005 * std::pow(slope, 4)});
}

Crossing crossing_of(std::array<std::int64_t, 2> sides, const std::array<Points, 2>& points) {
  for (const int i : {0, 1}) {
    if (points[i].size() >= 2) continue;
    return {sides, fmt::format("size {} needs two rows without a warning whose cumulants lie "
                               "between 0.37 and 0.65; scan near T_c in finer steps, or for longer",
                               sides[i])};
  }
  const PolynomialFit small = curve_through(points[0]);
  const PolynomialFit large = curve_through(points[1]);
  const auto gap = [&](double t) { return large.at(t) - small.at(t); };
  const auto gap_error = [&](double t) {
    return std::sqrt(small.variance_at(t) + large.variance_at(t));
  };
  double low = std::max(points[0].front().x, points[1].front().x);
  double high = std::min(points[0].back().x, points[1].back().x);
  const double contrast = (gap(high) - gap(low)) / std::hypot(gap_error(low), gap_error(high));
  if (low < high && !(contrast >= clearly))
    return {sides,
            "the cumulants are too alike for their errors; scan further round T_c, or for longer"};
  if (low >= high || gap(low) > 0 || gap(high) < 0) {
    return {sides,
            "the cumulants do not cross between their rows; add temperatures near T_c, on both "
            "sides of it"};
  }
  for (int halving = 0; halving < 50; ++halving)
    (gap((low + high) / 2) < 0 ? low : high) = (low + high) / 2;

  const double t = low;
  // The curves may be closer to parallel than they seem (Fieller, J. R. Stat. Soc. B 16, 175).
  const double steepness =
      (large.slope_at(t) - small.slope_at(t)) * std::sqrt(1 - std::pow(2.5 / contrast, 2));
  const double y_error = std::sqrt(std::pow(large.slope_at(t), 2) * small.variance_at(t) +
                                   std::pow(small.slope_at(t), 2) * large.variance_at(t)) /
                         steepness;
  const double below_order = std::exp(small.at(t));
  return {sides,
          "",
          {t, gap_error(t) / steepness},
          {ordered_binder - below_order, below_order * y_error}};
}

// At T_c, the susceptibility grows as L^(gamma/nu), and |m| falls as L^(-beta/nu).
Exponents exponents_of(const std::map<std::int64_t, Series>& by_side, double critical_temperature) {
  Exponents found;
  std::map<std::string_view, Points> points;
  for (const auto& [side, series] : by_side) {
    if (std::isnan(critical_temperature) || !series.contains(critical_temperature)) continue;
    found.sides.push_back(side);
    for (const char* key : {"susceptibility", "abs_magnetization"}) {
      const Estimate& estimate = (*series.at(critical_temperature))[key];
      const double mean = estimate.mean.value_or(NAN);
      points[key].push_back({std::log(static_cast<double>(side)), std::log(mean),
                             estimate.error.value_or(NAN) / mean});
    }
  }
  if (found.sides.size() < 3) {
    found.obstacle = "they need rows without a warning at `critical`, for three square sizes";
    return found;
  }
  const PolynomialFit growth(points["susceptibility"]);
  const PolynomialFit fall(points["abs_magnetization"]);
  found.gamma_over_nu = {growth.slope(), std::sqrt(growth.slope_variance())};
  found.beta_over_nu = {-fall.slope(), std::sqrt(fall.slope_variance())};
  return found;
}

}  // namespace

Scaling scaling_of(const Scan& scan, const Physics& physics, const Results& results) {
  std::map<std::int64_t, Series> by_side;
  for (const Lattice& size : scan.sizes) {
    if (size.has_equal_sides() && physics.theory->find("binder") != nullptr) by_side[size.height];
  }
  for (const auto& [point, result] : results) {
    const Physics own = scan.point(point, physics);
    if (own.lattice.has_equal_sides() && by_side.contains(own.lattice.height) &&
        result.statistics.measurements > 0 && result.doubt == Doubt::none)
      by_side[own.lattice.height][own.temperature] = &result.statistics;
  }
  Scaling scaling{{}, exponents_of(by_side, physics.theory->critical_temperature)};
  for (auto small = by_side.begin(); small != by_side.end() && std::next(small) != by_side.end();
       ++small) {
    const auto large = std::next(small);
    scaling.crossings.push_back(crossing_of({small->first, large->first},
                                            {points_of(small->second), points_of(large->second)}));
  }
  for (Crossing& crossing : scaling.crossings) {
    if (!crossing.obstacle.empty() && std::ssize(results) < scan.points())
      crossing.obstacle = "the scan is not finished";
  }
  return scaling;
}

}  // namespace ising
