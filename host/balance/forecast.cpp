#include "host/balance/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ising {
namespace {

constexpr double shortest_period = 0.02;  // seconds; shorter ones are joined
constexpr std::size_t most_periods = 24;

double duration(const Period& period) {
  return period.mean([](const Times& times) { return times.elapsed() - times.resizing; });
}

}  // namespace

// Over an epoch, the ghost rows updated average depth - 1 a half-sweep.
double sweep_time(const Heights& heights, const Speeds& speeds, std::int64_t depth) {
  const std::int64_t ghosts = std::min(depth, Partition(heights).thinnest()) - 1;
  double longest = 0;
  for (std::size_t i = 0; i < heights.size(); ++i) {
    if (heights[i] == 0) continue;
    longest = std::max(longest, static_cast<double>(heights[i] + ghosts) / speeds[i]);
  }
  return longest;
}

Heights best_heights(const Speeds& speeds, std::int64_t rows, std::int64_t depth) {
  double n = 0;
  double sum = 0;
  double least = HUGE_VAL;
  for (const double speed : speeds) {
    if (speed == 0) continue;
    n += 1;
    sum += speed;
    least = std::min(least, speed);
  }
  // With g ghost rows each, a sweep takes (L + n g) / sum, and worker i owns what it can do in that
  // time, less g. The slowest owns g rows itself when g = L least / (2 sum - n least).
  const auto all = static_cast<double>(rows);
  const double ghosts =
      std::min(static_cast<double>(depth - 1), all * least / (2 * sum - n * least));
  Powers shares;
  for (const double speed : speeds) {
    shares.push_back(speed == 0 ? 0 : (all + n * ghosts) / sum * speed - ghosts);
  }
  return proportional_heights(shares, rows);
}

void RecentPeriods::add(const Period& period) {
  if (!std::exchange(settled_, true)) return;
  if (!periods_.empty() && duration(periods_.back()) < shortest_period) {
    periods_.back().extend(period);
  } else {
    periods_.push_back(period);
  }
  if (periods_.size() > most_periods) periods_.pop_front();
}

double RecentPeriods::seconds() const {
  double seconds = 0;
  for (const Period& period : periods_) seconds += duration(period);
  return seconds;
}

double RecentPeriods::seconds_per_sweep() const { return per_sweep(duration); }

double RecentPeriods::seconds_per_sweep_on(const Heights& heights) const {
  return per_sweep([&](const Period& period) {
    double longest = 0;
    for (const int i : period.partition.active()) {
      const Times& times = period.times[i];
      const auto work = static_cast<double>(heights[i] * period.sweeps);
      longest = std::max(longest, times.busy() * work / times.work);
    }
    return longest;
  });
}

double RecentPeriods::per_sweep(const std::function<double(const Period&)>& seconds) const {
  double all_seconds = 0;
  double all_sweeps = 0;
  for (const Period& period : periods_) {
    all_seconds += seconds(period);
    all_sweeps += static_cast<double>(period.sweeps);
  }
  return all_seconds / all_sweeps;
}

}  // namespace ising
