// What options like --resize-at and --load-at give.
#pragma once

#include <map>
#include <vector>

#include "host/support/values.hpp"

namespace ising {

// A value for each worker, by the number of sweeps after which it takes effect.
template <class T>
using Schedule = std::map<std::int64_t, std::vector<T>>;

// The values that hold after `sweep` sweeps; null before the first change.
template <class T>
const std::vector<T>* in_force(const Schedule<T>& schedule, std::int64_t sweep) {
  const auto later = schedule.upper_bound(sweep);
  return later == schedule.begin() ? nullptr : &std::prev(later)->second;
}

template <class T>
std::int64_t next_change(const Schedule<T>& schedule, std::int64_t sweep) {
  const auto later = schedule.upper_bound(sweep);
  return later == schedule.end() ? max_sweeps : later->first;
}

}  // namespace ising
