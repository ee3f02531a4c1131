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

// The most that its terms of order 2, 3 and 4 amount to, one unit of y away from the crossing.
constexpr std::array most_of_term{0.0, 0.0, 0.05, 0.02, 0.005};

class Cumulant {
 public:
  static Points points_of(const Series& series) {
    Points points;
    for (const auto& [temperature, statistics] : series) {
      const Estimate& binder = (*statistics)["binder"];
      const double gap = ordered_binder - binder.mean.value_or(NAN);
      if (gap > std::exp(lowest_y) && gap < std::exp(highest_y) && binder.error > 0.0)
        points.push_back({temperature, std::log(gap), binder.error.value_or(0) / gap});
    }
    return points;
  }

  // A wider stretch of the curve gets a higher degree.
  explicit Cumulant(const Points& points) : fit_(points, degree_for(points)) {}

  double at(double t) const { return fit_.at(t); }
  double slope_at(double t) const { return (at(t + 1e-7) - at(t - 1e-7)) / 2e-7; }
  double variance_at(double t) const {
    const int order = fit_.degree() + 1;
    const double left_out =
        most_of_term[order] * std::pow(fit_.slope(), order) * fit_.next_term_at(t);
    return fit_.variance_at(t) + left_out * left_out;
  }

 private:
  static int degree_for(const Points& points) {
    const double span = PolynomialFit(points, 1).slope() * (points.back().x - points.front().x);
    return std::min(span < 0.6 ? 1 : span < 2 ? 2 : 3, static_cast<int>(points.size()) - 1);
  }

  PolynomialFit fit_;
};

Crossing crossing_of(std::array<std::int64_t, 2> sides, const std::array<Points, 2>& points) {
  for (const int i : {0, 1}) {
    if (points[i].size() >= 2) continue;
    return {sides, fmt::format("size {} needs two rows without a warning whose cumulants lie "
                               "between 0.37 and 0.65; scan near T_c in finer steps, or for longer",
                               sides[i])};
  }
  const Cumulant small(points[0]);
  const Cumulant large(points[1]);
  const auto gap = [&](double t) { return large.at(t) - small.at(t); };
  const auto gap_error = [&](double t) {
    return std::sqrt(small.variance_at(t) + large.variance_at(t));
  };
  double low = std::max(points[0].front().x, points[1].front().x);
  double high = std::min(points[0].back().x, points[1].back().x);
  constexpr double clearly = 3;  // errors
  if (low < high && gap(high) - gap(low) < clearly * std::hypot(gap_error(low), gap_error(high)))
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
  const double steepness = large.slope_at(t) - small.slope_at(t);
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
Exponents exponents_of(const std::map<std::int64_t, Series>& by_side) {
  Exponents found;
  std::map<std::string_view, Points> points;
  for (const auto& [side, series] : by_side) {
    if (!series.contains(critical_temperature)) continue;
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
  const PolynomialFit growth(points["susceptibility"], 1);
  const PolynomialFit fall(points["abs_magnetization"], 1);
  found.gamma_over_nu = {growth.slope(), std::sqrt(growth.slope_variance())};
  found.beta_over_nu = {-fall.slope(), std::sqrt(fall.slope_variance())};
  return found;
}

}  // namespace

Scaling scaling_of(const Scan& scan, const Physics& physics, const Results& results) {
  std::map<std::int64_t, Series> by_side;
  for (const Lattice& size : scan.sizes) {
    if (size.width == size.height) by_side[size.width];
  }
  for (const auto& [point, result] : results) {
    const Physics own = scan.point(point, physics);
    if (own.lattice.width == own.lattice.height && result.statistics.measurements > 0 &&
        doubt_about(result, own) == Doubt::none)
      by_side[own.lattice.width][own.temperature] = &result.statistics;
  }
  Scaling scaling{{}, exponents_of(by_side)};
  for (auto small = by_side.begin(); small != by_side.end() && std::next(small) != by_side.end();
       ++small) {
    const auto large = std::next(small);
    scaling.crossings.push_back(
        crossing_of({small->first, large->first},
                    {Cumulant::points_of(small->second), Cumulant::points_of(large->second)}));
  }
  for (Crossing& crossing : scaling.crossings) {
    if (!crossing.obstacle.empty() && std::ssize(results) < scan.points())
      crossing.obstacle = "the scan is not finished";
  }
  return scaling;
}

}  // namespace ising
