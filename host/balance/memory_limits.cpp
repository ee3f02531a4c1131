#include "host/balance/memory_limits.hpp"

#include "host/balance/performance_model.hpp"

namespace ising {

Heights within(const Heights& most, Heights heights) {
  while (!most.empty()) {
    std::int64_t excess = 0;
    for (std::size_t i = 0; i < heights.size(); ++i) {
      excess += std::max<std::int64_t>(0, heights[i] - most[i]);
      heights[i] = std::min(heights[i], most[i]);
    }
    if (excess == 0) break;

    Powers shares(heights.size());
    for (std::size_t i = 0; i < heights.size(); ++i)
      shares[i] = heights[i] < most[i] ? static_cast<double>(heights[i]) : 0;
    const bool only_parked_have_room = std::ranges::max(shares) == 0;
    std::int64_t rows = excess;
    for (std::size_t i = 0; i < heights.size(); ++i) {
      if (only_parked_have_room && heights[i] < most[i] && rows-- > 0) shares[i] = 1;
    }
    rows = excess;
    for (std::size_t i = 0; i < heights.size(); ++i) rows += shares[i] > 0 ? heights[i] : 0;
    const Heights shared = proportional_heights(shares, rows);
    for (std::size_t i = 0; i < heights.size(); ++i)
      heights[i] = shares[i] > 0 ? shared[i] : heights[i];
  }
  return heights;
}

}  // namespace ising
