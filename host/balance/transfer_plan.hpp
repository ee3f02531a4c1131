// The host's two passes over the arrays a[i] for t_MC - 1 and t_MC.
#pragma once

#include <cstdint>
#include <vector>

#include "common/partition.hpp"

namespace ising {

// Worker `from` sends its first slices to the worker above, or its last to the one below.
struct Move {
  int from = 0;
  int to = 0;
  std::int64_t slices = 0;

  bool sends_first() const { return to < from; }
  bool operator==(const Move&) const = default;
};

// In the order in which the instructions go out. Workers that are parked before and after are
// passed over, so that nobody waits for them.
inline std::vector<Move> plan_transfer(const Partition& before, const Partition& after) {
  std::vector<int> w;
  for (int i = 0; i < before.workers(); ++i) {
    if (!before.stripe(i).empty() || !after.stripe(i).empty()) w.push_back(i);
  }
  const auto shift = [&](std::size_t k) { return after[w[k]] - before[w[k]]; };  // the paper's d
  std::vector<Move> plan;
  for (std::size_t k = 1; k < w.size(); ++k) {  // pass 1
    if (shift(k) > 0) plan.push_back({w[k], w[k - 1], shift(k)});
  }
  for (std::size_t k = w.size() - 1; k > 0; --k) {  // pass 2
    if (shift(k) < 0) plan.push_back({w[k - 1], w[k], -shift(k)});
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
