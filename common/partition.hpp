// The division of the lattice's rows into one stripe for each worker.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "common/lattice.hpp"

namespace ising {

using Heights = std::vector<std::int64_t>;

// The array a[i] of eq. (22). The code counts workers and rows from 0 where the paper counts from
// 1, so here a[0] = 0 <= a[1] <= ... <= a[n] = L. A worker with an empty stripe is "parked".
class Partition {
 public:
  explicit Partition(const Heights& heights) : a_(heights.size() + 1) {
    std::partial_sum(heights.begin(), heights.end(), a_.begin() + 1);
  }

  int workers() const { return static_cast<int>(a_.size()) - 1; }
  std::int64_t rows() const { return a_.back(); }
  std::int64_t operator[](int i) const { return a_[i]; }
  Rows stripe(int worker) const { return {a_[worker], a_[worker + 1]}; }
  Heights heights() const {
    Heights heights(workers());
    for (int i = 0; i < workers(); ++i) heights[i] = stripe(i).count();
    return heights;
  }

  // The workers that are not parked, and the thinnest of their stripes.
  std::vector<int> active() const {
    std::vector<int> active;
    for (int i = 0; i < workers(); ++i) {
      if (!stripe(i).empty()) active.push_back(i);
    }
    return active;
  }
  std::int64_t thinnest() const {
    std::int64_t thinnest = rows();
    for (const int i : active()) thinnest = std::min(thinnest, stripe(i).count());
    return thinnest;
  }

  bool operator==(const Partition&) const = default;

 private:
  std::vector<std::int64_t> a_;
};

}  // namespace ising
