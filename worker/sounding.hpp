// A link's latency and bandwidth, from the round trips of a small message and of larger ones.
#pragma once

#include <algorithm>
#include <cstdint>

#include "common/times.hpp"

namespace ising {

// round_trip(bytes) sends that many, waits for a short answer, and returns the seconds.
Link sound(auto round_trip) {
  constexpr double telling_seconds = 0.004;  // well above the jitter of a round trip
  constexpr std::int64_t most_bytes = 1 << 19;

  // Whatever else the two nodes do can only add to a time, so the least of a few is the link's. The
  // round trip before them has opened the route, or used up the burst that a link may allow.
  const auto least = [&](std::int64_t bytes) {
    const double first = round_trip(bytes);
    return std::min(first, round_trip(bytes));
  };
  round_trip(0);
  const double empty = std::min(least(0), least(0));
  for (std::int64_t bytes = 1 << 10;; bytes *= 2) {
    if (round_trip(bytes) - empty < telling_seconds && bytes < most_bytes) continue;
    const double seconds = least(bytes) - empty;
    if (seconds >= telling_seconds || bytes == most_bytes)
      return {empty / 2, std::max(0.0, seconds) / static_cast<double>(bytes)};
  }
}

}  // namespace ising
