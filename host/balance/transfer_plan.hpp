// The host's two passes over the arrays a[i] for t_MC - 1 and t_MC.
#pragma once

#include <cstdint>
#include <vector>

#include "common/partition.hpp"

namespace ising {

// Worker `from` sends its first slices to from - 1, or its last to from + 1.
struct Move {
  int from = 0;
  int to = 0;
  std::int64_t slices = 0;

  bool sends_first() const { return to < from; }
  bool operator==(const Move&) const = default;
};

// In the order in which the instructions go out.
inline std::vector<Move> plan_transfer(const Partition& before, const Partition& after) {
  const int n = before.workers();
  std::vector<Move> plan;
  for (int i = 1; i < n; ++i) {  // pass 1
    if (const std::int64_t d = after[i] - before[i]; d > 0) plan.push_back({i, i - 1, d});
  }
  for (int i = n - 2; i >= 0; --i) {  // pass 2
    if (const std::int64_t d = after[i + 1] - before[i + 1]; d < 0) plan.push_back({i, i + 1, -d});
  }
  return plan;
}

// A row that is forwarded counts once for each hop.
inline std::int64_t slices_moved(const std::vector<Move>& plan) {
  std::int64_t slices = 0;
  for (const Move& move : plan) slices += move.slices;
  return slices;
}

}  // namespace ising
