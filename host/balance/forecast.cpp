#include "host/balance/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace ising {
namespace {

constexpr double shortest_period = 0.015;  // seconds; shorter ones are joined
constexpr std::size_t most_periods = 24;

double sweeping(const Times& times) { return times.elapsed() - times.resizing; }

// After a change, workers that were ahead still wait for the others. The last one does not.
double duration(const Period& period) { return period.least(sweeping); }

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

double RecentPeriods::seconds() const {
  double seconds = 0;
  for (const Period& period : periods_) seconds += duration(period);
  return seconds;
}

// Only the last can be too short.
bool RecentPeriods::hiccup_proof() const {
  return periods_.size() >= 2 && duration(periods_[1]) >= shortest_period;
}

double RecentPeriods::usual_per_sweep(auto seconds_of) const {
  double seconds = 0;
  double sweeps = 0;
  for (const Period& period : periods_) {
    seconds += seconds_of(period);
    sweeps += static_cast<double>(period.sweeps);
  }
  if (!hiccup_proof()) return seconds / sweeps;
  const Period& worst = *std::ranges::max_element(periods_, {}, [&](const Period& period) {
    return seconds_of(period) - seconds / sweeps * static_cast<double>(period.sweeps);
  });
  return (seconds - seconds_of(worst)) / (sweeps - static_cast<double>(worst.sweeps));
}

// Worker by worker, because one's hiccup can reach its neighbour a period later.
double RecentPeriods::seconds_per_sweep() const {
  double least = HUGE_VAL;
  for (const int i : periods_.front().partition.active())
    least = std::min(least, usual_per_sweep([&](const Period& p) { return sweeping(p.times[i]); }));
  return least;
}

Speeds RecentPeriods::speeds() const {
  const Partition& partition = periods_.front().partition;
  Speeds speeds(partition.workers());
  for (const int i : partition.active()) {
    Times sum;
    for (const Period& period : periods_) sum += period.times[i];
    speeds[i] = sum.work / sum.busy();
  }
  return speeds;
}

double RecentPeriods::seconds_per_sweep_on(const Heights& heights) const {
  return usual_per_sweep([&](const Period& period) {
    double longest = 0;
    for (const int i : period.partition.active()) {
      const auto work = static_cast<double>(heights[i] * period.sweeps);
      longest = std::max(longest, period.times[i].busy() * work / period.times[i].work);
    }
    return longest;
  });
}

}  // namespace ising
