// Whether results scatter over seeds as much as their errors say: for --target-error, and for what
// a scan's sizes say together.
#pragma once

#include <random>
#include <set>

#include "host/physics/scaling.hpp"
#include "tests/support/coverage.hpp"

namespace ising {

class Scatter {
 public:
  void add(Value value) {
    if (!std::isnan(value.mean)) values_.push_back(value);
  }
  void add(const Estimate& estimate) {
    add(Value{estimate.mean.value_or(NAN), estimate.error.value_or(NAN)});
  }

  double count() const { return static_cast<double>(values_.size()); }
  double mean() const {
    return average([](Value one) { return one.mean; });
  }
  double reported() const {
    return std::sqrt(average([](Value one) { return one.error * one.error; }));
  }
  double deviation() const {
    const double centre = mean();
    return std::sqrt(average([&](Value one) { return std::pow(one.mean - centre, 2); }) * count() /
                     (count() - 1));
  }
  double ratio() const { return deviation() / reported(); }
  double share_within(double errors, double truth) const {
    return average([&](Value one) { return std::abs(one.mean - truth) <= errors * one.error; });
  }

 private:
  double average(auto of) const {
    double sum = 0;
    for (const Value one : values_) sum += of(one);
    return sum / count();
  }

  std::vector<Value> values_;
};

struct TargetStudy {
  // `physics` has one target, which is absolute. Its seed is the first of `seeds`.
  TargetStudy(Physics physics, int seeds) {
    physics.sweeps = default_cap;
    physics.thermalize = 0;
    physics.thermalize_auto = true;
    for (int i = 0; i < seeds; ++i, ++physics.seed) {
      const Result result = result_for(physics);
      scatter.add(result.statistics.estimates.at(physics.targets.front().key));
      sweeps += static_cast<double>(result.sweeps_done) / seeds;
    }
    const Target target = physics.targets.front();
    physics.targets.clear();
    physics.sweeps = std::llround(sweeps * seeds / 2);
    const Estimate estimate = result_for(physics).statistics.estimates.at(target.key);
    long_run = {estimate.mean.value_or(NAN), estimate.error.value_or(NAN)};
    hindsight = static_cast<double>(physics.sweeps) * std::pow(long_run.error / target.error, 2);
  }

  // How far the mean over the seeds is from the long run, in the errors of both.
  double pull() const {
    return (scatter.mean() - long_run.mean) /
           std::hypot(scatter.deviation() / std::sqrt(scatter.count()), long_run.error);
  }

  Scatter scatter;
  Value long_run;
  double sweeps = 0;     // on average
  double hindsight = 0;  // the sweeps that the long run's error says would just do
};

// Temperatures as people might choose them: from 2 to 7 within some distance of a guess at T_c,
// evenly spaced or not, and often with `critical` or a near twin of one of them.
inline std::vector<double> random_grid(std::mt19937_64& dice) {
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(dice);
  };
  const auto count = static_cast<int>(between(2, 8));
  const double reach = std::pow(10, between(-2.3, -0.5));
  const double guess = critical_temperature + reach * between(-1.2, 1.2);
  const bool is_even = between(0, 1) < 0.5;
  std::set<double> grid;
  for (int i = 0; i < count; ++i)
    grid.insert(guess + reach * (is_even ? 2.0 * i / (count - 1) - 1 : between(-1, 1)));
  if (between(0, 1) < 0.3) grid.insert({critical_temperature, 2.269185});
  while (between(0, 1) < 0.4) {
    const double twin = *std::next(grid.begin(), static_cast<int>(between(0, count)));
    grid.insert(twin + std::pow(10, between(-12, -2)));
  }
  return {grid.begin(), grid.end()};
}

// Whether it has a temperature on each side of T_c, neither very near nor far for that size.
inline bool brackets_well(const std::vector<double>& grid, std::int64_t side) {
  return std::ranges::all_of(std::array{-1, 1}, [&](double sign) {
    return std::ranges::any_of(grid, [&](double t) {
      const double distance = sign * (t - critical_temperature) * static_cast<double>(side);
      return distance > 0.7 && distance < 2.5;
    });
  });
}

inline Results results_for(const PointList& job) {
  Results points;
  for (std::int64_t point = 0; point < job.points(); ++point)
    points[point] = result_for(job.point(point));
  return points;
}

inline Scaling scaling_for(const Scan& scan, const Physics& physics) {
  return scaling_of(scan, physics, results_for({physics, scan}));
}

// Of the two smallest sizes' crossing, and of the exponents from the rows at T_c.
struct ScalingStudy {
  ScalingStudy(const Scan& scan, Physics physics, int seeds) {
    for (int i = 0; i < seeds; ++i, ++physics.seed) {
      const Scaling scaling = scaling_for(scan, physics);
      const Crossing& crossing = scaling.crossings.front();
      found["temperature"].add(crossing.temperature);
      found["cumulant"].add(crossing.binder);
      found["nu"].add(crossing.nu);
      found["gamma/nu"].add(crossing.gamma_over_nu);
      found["beta/nu"].add(crossing.beta_over_nu);
      found["gamma/nu at T_c"].add(scaling.exponents.gamma_over_nu);
      found["beta/nu at T_c"].add(scaling.exponents.beta_over_nu);
    }
  }

  std::map<std::string, Scatter> found;
};

}  // namespace ising
