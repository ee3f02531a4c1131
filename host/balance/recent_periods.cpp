#include "host/balance/recent_periods.hpp"

#include <utility>

namespace ising {

namespace {

constexpr double shortest_period = 0.02;  // seconds; shorter ones are joined
constexpr std::size_t most_periods = 24;

double duration(const Period& period) {
  return period.mean([](const Times& times) { return times.elapsed() - times.resizing; });
}

}  // namespace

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
