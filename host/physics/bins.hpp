// A series of measurements of any length, kept as sums over at most 2048 bins.
#pragma once

#include <vector>

#include "common/lattice.hpp"

namespace ising {

// Sums over measurements of the integer totals E and M. The first measurement's E and |M| are
// subtracted before squaring, or a large lattice's variances would vanish in rounding.
struct Moments {
  double count = 0;
  double e = 0;  // E - E_0
  double e2 = 0;
  double m = 0;  // |M| - |M_0|
  double m2 = 0;
  double m4 = 0;  // M^4 itself

  Moments& add(const Moments& more, double times = 1);
  bool operator==(const Moments&) const = default;
  void fields(auto& visit) { visit(count, e, e2, m, m2, m4); }
};

// Every bin holds the same number of measurements; only the last may hold fewer.
using Bins = std::vector<Moments>;

Bins merged_in_pairs(const Bins& bins);

class BinnedSeries {
 public:
  static constexpr std::size_t most_bins = 2048;

  void add(Totals totals);

  const Bins& bins() const { return bins_; }
  Totals origin() const { return origin_; }  // E_0 and |M_0|

  // For one that was read from a file.
  bool is_possible(const Lattice& lattice) const;

  bool operator==(const BinnedSeries&) const = default;
  void fields(auto& visit) { visit(origin_, bin_size_, bins_); }

 private:
  Totals origin_;
  double bin_size_ = 1;
  Bins bins_;
};

}  // namespace ising
