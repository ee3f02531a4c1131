#include "host/balance/transfer_plan.hpp"

namespace ising {

std::vector<Move> plan_transfer(const Partition& before, const Partition& after) {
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

std::int64_t slices_moved(const std::vector<Move>& plan) {
  std::int64_t slices = 0;
  for (const Move& move : plan) slices += move.slices;
  return slices;
}

}  // namespace ising
