#include "host/balance/forecast.hpp"

#include <algorithm>
#include <cmath>

namespace ising {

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

}  // namespace ising
