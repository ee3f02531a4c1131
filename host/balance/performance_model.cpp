#include "host/balance/performance_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ising {

double homogeneity(const Powers& powers) {
  const double sum = std::accumulate(powers.begin(), powers.end(), 0.0);
  return std::min(1.0, static_cast<double>(powers.size()) * std::ranges::min(powers) / sum);
}

Heights proportional_heights(const Powers& powers, std::int64_t rows) {
  const double sum = std::accumulate(powers.begin(), powers.end(), 0.0);
  Heights heights(powers.size());
  std::vector<double> shares(powers.size());
  std::int64_t left = rows;
  for (std::size_t i = 0; i < powers.size(); ++i) {
    shares[i] = static_cast<double>(rows) * powers[i] / sum;
    heights[i] = powers[i] > 0 ? std::max<std::int64_t>(1, std::llround(shares[i])) : 0;
    left -= heights[i];
  }
  // Give out the rows left over, or take back those too many, where that does the least harm.
  for (const int step = left > 0 ? 1 : -1; left != 0; left -= step) {
    std::size_t best = 0;
    double most_owed = -HUGE_VAL;
    for (std::size_t i = 0; i < powers.size(); ++i) {
      const double owed = step * (shares[i] - static_cast<double>(heights[i]));
      if (powers[i] > 0 && heights[i] + step >= 1 && owed > most_owed) {
        best = i;
        most_owed = owed;
      }
    }
    heights[best] += step;
  }
  return heights;
}

std::int64_t largest_change(const Heights& before, const Heights& after) {
  std::int64_t largest = 0;
  for (std::size_t i = 0; i < before.size(); ++i) {
    largest = std::max(largest, std::abs(after[i] - before[i]));
  }
  return largest;
}

}  // namespace ising
