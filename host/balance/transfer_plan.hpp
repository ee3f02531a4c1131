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
std::vector<Move> plan_transfer(const Partition& before, const Partition& after);

// A row that is forwarded counts once for each hop.
std::int64_t slices_moved(const std::vector<Move>& plan);

}  // namespace ising
