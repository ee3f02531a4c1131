#include "host/physics/scaling.hpp"

#include <fmt/format.h>

namespace ising {
namespace {

using Points = std::vector<PolynomialFit::Point>;
using Series = std::map<double, const Statistics*>;  // of one size, by temperature

// Near T_c, y = ln((2/3 - U) / U) is almost a straight line in T, where the cumulant U is far from
// one.
constexpr double ordered_binder = 2.0 / 3;
constexpr double lowest_binder = 0.365;
constexpr double highest_binder = 0.658;
constexpr double clearly = 3.5;  // errors, by which the slopes of two sizes must differ

double binder_per_y(double binder) { return binder * (1 - binder / ordered_binder); }

// Adds the logarithm of an estimate, if it has one.
void add_logarithm(Points& points, double x, const Estimate& estimate) {
  const double mean = estimate.mean.value_or(NAN);
  if (mean > 0 && estimate.error > 0.0)
    points.push_back({x, std::log(mean), estimate.error.value_or(0) / mean});
}

// The rows of one size near T_c.
struct Curve {
  Curve(const Series& series, const std::string& cumulant) {
    for (const auto& [temperature, row] : series) {
      const double binder = (*row)[cumulant].mean.value_or(NAN);
      const double error = (*row)[cumulant].error.value_or(0);
      if (!(binder > lowest_binder && binder < highest_binder && error > 0)) continue;
      y.push_back(
          {temperature, std::log(ordered_binder / binder - 1), error / binder_per_y(binder)});
      rows.push_back(row);
    }
  }

  // The numbers are about what the terms of order 2, 3 and 4 amount to, one unit of y away.
  PolynomialFit fit(const Points& points, double bend = 1) const {
    const double slope = PolynomialFit(y).slope().mean;
    return PolynomialFit(points, {bend * 0.1 * std::pow(slope, 2), bend * 0.03 * std::pow(slope, 3),
                                  bend * 0.005 * std::pow(slope, 4)});
  }

  Points y;
  std::vector<const Statistics*> rows;
};

// The power of L with which something grows from one size to the other, where they cross.
// `logarithm` gives that of either size at a temperature. `shared` is its covariance with the
// crossing, where that is known.
Value power_of(const Crossing& crossing, auto logarithm, double shared = 0) {
  const double t = crossing.temperature.mean;
  const double t_error = crossing.temperature.error;
  const auto growth = [&](double at) { return logarithm(1, at).mean - logarithm(0, at).mean; };
  const double slope = (growth(t + t_error) - growth(t - t_error)) / 2 / t_error;
  const double apart = std::hypot(logarithm(0, t).error, logarithm(1, t).error, slope * t_error);
  const double scale =
      std::log(static_cast<double>(crossing.sides[1]) / static_cast<double>(crossing.sides[0]));
  return {growth(t) / scale, std::sqrt(apart * apart + 2 * slope * shared) / scale};
}

// A run that has more order than usual also has a higher cumulant, which moves the crossing so that
// most of its noise cancels. The curves of y differ there in their slopes by `steepness`.
Value power_of(const Crossing& crossing, const std::array<Curve, 2>& curves, double steepness,
               const Roles& roles, const std::string& key) {
  constexpr double trusted = 0.95;  // of a correlation
  const double t = crossing.temperature.mean;
  std::vector<PolynomialFit> fits;
  double shared = 0;
  for (const Curve& curve : curves) {
    Points points;
    double correlation = 0;
    for (std::size_t i = 0; const Statistics* row : curve.rows) {
      add_logarithm(points, curve.y[i++].x, (*row)[key]);
      correlation += (*row)[key].with_cumulant / static_cast<double>(curve.y.size());
    }
    if (points.size() < curve.y.size()) return {};
    fits.push_back(curve.fit(points, key == roles.susceptibility ? 2 : 1));
    shared += trusted * correlation * fits.back().noise_at(t) * curve.fit(curve.y).noise_at(t);
  }
  return power_of(
      crossing, [&](int i, double at) { return fits[i].value_at(at); }, shared / steepness);
}

// At T_c, the cumulant's slope grows as L^(1/nu) and the susceptibility as L^(gamma/nu), and the
// order parameter falls as L^(-beta/nu).
Crossing crossing_of(std::array<std::int64_t, 2> sides, const std::array<Curve, 2>& curves,
                     const Roles& roles) {
  const std::array points{curves[0].y, curves[1].y};
  for (const int i : {0, 1}) {
    if (points[i].size() >= 2) continue;
    return {sides, fmt::format("size {} needs two rows without a warning whose cumulants lie "
                               "between 0.37 and 0.65; scan near T_c in finer steps, or for longer",
                               sides[i])};
  }
  const PolynomialFit small = curves[0].fit(points[0]);
  const PolynomialFit large = curves[1].fit(points[1]);
  const auto gap = [&](double t) { return large.at(t) - small.at(t); };
  const auto gap_error = [&](double t) {
    return std::hypot(small.value_at(t).error, large.value_at(t).error);
  };
  double low = std::max(points[0].front().x, points[1].front().x);
  double high = std::min(points[0].back().x, points[1].back().x);
  const Value gentle = small.slope_between(low, high);
  const Value steep = large.slope_between(low, high);
  const double contrast = (steep.mean - gentle.mean) / std::hypot(gentle.error, steep.error);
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
  const double steepness = (large.slope_at(t).mean - small.slope_at(t).mean) *
                           std::sqrt(1 - std::pow(2.5 / contrast, 2));
  const double y_error = std::hypot(large.slope_at(t).mean * small.value_at(t).error,
                                    small.slope_at(t).mean * large.value_at(t).error) /
                         steepness;
  const double binder = ordered_binder / (1 + std::exp(small.at(t)));
  Crossing crossing{
      sides, "", {t, gap_error(t) / steepness}, {binder, binder_per_y(binder) * y_error}};

  const auto [inverse, error] = power_of(crossing, [&](int i, double at) {
    const Value slope = (i == 0 ? small : large).slope_at(at);
    return Value{std::log(slope.mean), slope.error / slope.mean};
  });
  if (inverse > 2 * error) crossing.nu = {1 / inverse, 1 / (inverse - error) - 1 / inverse};
  crossing.gamma_over_nu = power_of(crossing, curves, steepness, roles, roles.susceptibility);
  crossing.beta_over_nu = power_of(crossing, curves, steepness, roles, roles.order);
  crossing.beta_over_nu.mean *= -1;
  return crossing;
}

Exponents exponents_of(const std::map<std::int64_t, Series>& by_side, const Theory& theory) {
  Exponents found;
  Points growth;
  Points fall;
  for (const auto& [side, series] : by_side) {
    if (std::isnan(theory.critical_temperature) || !series.contains(theory.critical_temperature))
      continue;
    found.sides.push_back(side);
    const Statistics& row = *series.at(theory.critical_temperature);
    add_logarithm(growth, std::log(static_cast<double>(side)), row[theory.roles.susceptibility]);
    add_logarithm(fall, -std::log(static_cast<double>(side)), row[theory.roles.order]);
  }
  if (std::min(growth.size(), fall.size()) < 3)
    return {found.sides, "they need rows without a warning at `critical`, for three square sizes"};
  return {found.sides, "", PolynomialFit(growth).slope(), PolynomialFit(fall).slope()};
}

}  // namespace

Scaling scaling_of(const Scan& scan, const Physics& physics, const Results& results) {
  const Roles& roles = physics.theory->roles;
  std::map<std::int64_t, Series> by_side;
  for (const Lattice& size : scan.sizes) {
    if (size.has_equal_sides() && physics.theory->find(roles.cumulant) != nullptr)
      by_side[size.height];
  }
  for (const auto& [point, result] : results) {
    const Physics own = scan.point(point, physics);
    if (own.lattice.has_equal_sides() && by_side.contains(own.lattice.height) &&
        result.statistics.measurements > 0 && result.doubt == Doubt::none)
      by_side[own.lattice.height][own.temperature] = &result.statistics;
  }
  Scaling scaling{{}, exponents_of(by_side, *physics.theory)};
  for (auto small = by_side.begin(); small != by_side.end() && std::next(small) != by_side.end();
       ++small) {
    const auto large = std::next(small);
    scaling.crossings.push_back(
        crossing_of({small->first, large->first},
                    {{{small->second, roles.cumulant}, {large->second, roles.cumulant}}}, roles));
  }
  const auto has_ended = [](const auto& row) { return row.second.has_ended; };
  for (Crossing& crossing : scaling.crossings) {
    if (!crossing.obstacle.empty() && std::ranges::count_if(results, has_ended) < scan.points())
      crossing.obstacle = "the scan is not finished";
  }
  return scaling;
}

}  // namespace ising
