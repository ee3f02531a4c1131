// A series of measurements of any length, kept as sums over at most 2048 bins.
#pragma once

#include <span>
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

  Moments& add(const Moments& more, double times = 1) {
    count += times * more.count;
    e += times * more.e;
    e2 += times * more.e2;
    m += times * more.m;
    m2 += times * more.m2;
    m4 += times * more.m4;
    return *this;
  }

  bool operator==(const Moments&) const = default;
  void fields(auto& visit) { visit(count, e, e2, m, m2, m4); }
};

// Every bin holds the same number of measurements; only the last may hold fewer.
using Bins = std::vector<Moments>;

Bins merged(std::span<const Moments> bins, std::size_t together);

struct BinnedSeries {
  static constexpr std::size_t most_bins = 2048;

  Totals origin;  // E_0 and |M_0|
  double bin_size = 1;
  Bins bins;

  void add(Totals totals);

  // For one that was read from a file.
  bool is_possible(const Lattice& lattice) const;

  bool operator==(const BinnedSeries&) const = default;
};

}  // namespace ising
