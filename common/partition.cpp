#include "common/partition.hpp"

#include <algorithm>
#include <numeric>

namespace ising {

Partition::Partition(const Heights& heights) : a_(heights.size() + 1) {
  std::partial_sum(heights.begin(), heights.end(), a_.begin() + 1);
}

Heights Partition::heights() const {
  Heights heights(workers());
  for (int i = 0; i < workers(); ++i) heights[i] = stripe(i).count();
  return heights;
}

std::vector<int> Partition::active() const {
  std::vector<int> active;
  for (int i = 0; i < workers(); ++i) {
    if (!stripe(i).empty()) active.push_back(i);
  }
  return active;
}

std::int64_t Partition::thinnest() const {
  std::int64_t thinnest = rows();
  for (const int i : active()) thinnest = std::min(thinnest, stripe(i).count());
  return thinnest;
}

}  // namespace ising
