#include "host/balance/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace ising {
namespace {

constexpr double shortest_period = 0.015;  // seconds; shorter ones are joined
constexpr std::size_t most_periods = 24;

// After a change, workers that were ahead still wait for the others. The last one does not.
double duration(const Period& period) {
  return period.least([](const Times& times) { return times.elapsed() - times.resizing; });
}

double per_sweep(const Period& period) {
  return duration(period) / static_cast<double>(period.sweeps);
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

Forecast with_fewer_workers(Speeds speeds, std::int64_t rows, std::int64_t depth, double waiting) {
  const double exchange = waiting * static_cast<double>(depth);
  const double best_depth = std::max(1.0, std::sqrt(exchange * std::ranges::max(speeds)));
  std::vector<int> ranking(speeds.size());
  std::iota(ranking.begin(), ranking.end(), 0);
  std::ranges::stable_sort(ranking, std::greater(), [&](int i) { return speeds[i]; });
  std::erase_if(ranking, [&](int i) { return speeds[i] == 0; });

  Forecast best;
  for (std::size_t count = ranking.size() / 2; count > 0; count /= 2) {
    for (; ranking.size() > count; ranking.pop_back()) speeds[ranking.back()] = 0;
    const Heights heights = best_heights(speeds, rows, std::llround(best_depth));
    const double deep = std::min(best_depth, static_cast<double>(Partition(heights).thinnest()));
    const double seconds = count == 1
                               ? sweep_time(heights, speeds, 1)
                               : sweep_time(heights, speeds, std::llround(deep)) + exchange / deep;
    if (seconds < best.seconds) best = {heights, seconds};
  }
  return best;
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

Period RecentPeriods::all() const {
  Period all = periods_.front();
  for (std::size_t i = 1; i < periods_.size(); ++i) all.extend(periods_[i]);
  return all;
}

double RecentPeriods::seconds() const { return periods_.empty() ? 0 : duration(all()); }

double RecentPeriods::seconds_per_sweep() const { return per_sweep(all()); }

double RecentPeriods::least_seconds_per_sweep() const {
  std::vector<double> times;
  for (const Period& period : periods_) {
    if (duration(period) >= shortest_period) times.push_back(per_sweep(period));
  }
  return times.size() < 2 ? 0 : std::ranges::min(times);
}

Speeds RecentPeriods::speeds() const {
  const Period whole = all();
  Speeds speeds(whole.times.size());
  for (const int i : whole.partition.active())
    speeds[i] = whole.times[i].work / whole.times[i].busy();
  return speeds;
}

double RecentPeriods::seconds_per_sweep_on(const Heights& heights) const {
  double seconds = 0;
  for (const Period& period : periods_) {
    double longest = 0;
    for (const int i : period.partition.active()) {
      const auto work = static_cast<double>(heights[i] * period.sweeps);
      longest = std::max(longest, period.times[i].busy() * work / period.times[i].work);
    }
    seconds += longest;
  }
  return seconds / static_cast<double>(all().sweeps);
}

}  // namespace ising
