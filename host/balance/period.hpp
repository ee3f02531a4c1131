// Some sweeps on one partition, and the time that each worker took for them.
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

#include "common/model.hpp"
#include "common/partition.hpp"
#include "common/times.hpp"

namespace ising {

struct Period {
  std::int64_t first = 0;
  std::int64_t sweeps = 0;
  std::int64_t depth = 1;  // of the halo
  Partition partition;
  std::vector<Times> times = std::vector<Times>(partition.workers());  // zero for a parked worker

  std::int64_t end() const { return first + sweeps; }

  // Or a single sweep, which has two at depth 1.
  bool is_one_epoch(const SweepPlan& plan) const { return sweeps <= plan.epoch_sweeps(depth); }

  void extend(const Period& next) {
    sweeps += next.sweeps;
    depth = next.depth;
    for (std::size_t i = 0; i < times.size(); ++i) times[i] += next.times[i];
  }

  // The mean, the smallest and the largest of seconds(times) over the workers that took part.
  double mean(auto seconds) const {
    const std::vector<int> active = partition.active();
    double sum = 0;
    for (const int i : active) sum += std::invoke(seconds, times[i]);
    return sum / static_cast<double>(active.size());
  }
  double least(auto seconds) const {
    double least = HUGE_VAL;
    for (const int i : partition.active()) least = std::min(least, std::invoke(seconds, times[i]));
    return least;
  }
  double most(auto seconds) const {
    double most = 0;
    for (const Times& one : times) most = std::max(most, std::invoke(seconds, one));
    return most;
  }
};

}  // namespace ising
