// The division of the lattice's rows into one stripe for each worker.
#pragma once

#include <cstdint>
#include <vector>

#include "common/lattice.hpp"

namespace ising {

using Heights = std::vector<std::int64_t>;

// The array a[i] of eq. (22). The code counts workers and rows from 0 where the paper counts from
// 1, so here a[0] = 0 <= a[1] <= ... <= a[n] = L. A worker with an empty stripe is "parked".
class Partition {
 public:
  explicit Partition(const Heights& heights);

  int workers() const { return static_cast<int>(a_.size()) - 1; }
  std::int64_t rows() const { return a_.back(); }
  std::int64_t operator[](int i) const { return a_[i]; }
  Rows stripe(int worker) const { return {a_[worker], a_[worker + 1]}; }
  Heights heights() const;

  // The workers that are not parked, and the thinnest of their stripes.
  std::vector<int> active() const;
  std::int64_t thinnest() const;

  bool operator==(const Partition&) const = default;

 private:
  std::vector<std::int64_t> a_;
};

}  // namespace ising
