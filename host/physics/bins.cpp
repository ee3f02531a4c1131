#include "host/physics/bins.hpp"

#include <cstdlib>

namespace ising {

Moments& Moments::add(const Moments& more, double times) {
  count += times * more.count;
  e += times * more.e;
  e2 += times * more.e2;
  m += times * more.m;
  m2 += times * more.m2;
  m4 += times * more.m4;
  return *this;
}

Bins merged_in_pairs(const Bins& bins) {
  Bins merged((bins.size() + 1) / 2);
  for (std::size_t i = 0; i < bins.size(); ++i) merged[i / 2].add(bins[i]);
  return merged;
}

bool BinnedSeries::is_possible(const Lattice& lattice) const {
  const auto in_range = [&](std::int64_t total) {
    return total >= -2 * lattice.sites() && total <= 2 * lattice.sites();
  };
  return in_range(origin_.energy) && in_range(origin_.magnetization) && bin_size_ >= 1 &&
         bin_size_ < 1e15 && bins_.size() <= most_bins &&
         std::ranges::all_of(
             bins_, [&](const Moments& bin) { return bin.count >= 1 && bin.count <= bin_size_; });
}

void BinnedSeries::add(Totals totals) {
  totals.magnetization = std::abs(totals.magnetization);
  if (bins_.empty()) origin_ = totals;
  if (bins_.empty() || bins_.back().count == bin_size_) {
    if (bins_.size() == most_bins) {
      bins_ = merged_in_pairs(bins_);
      bin_size_ *= 2;
    }
    bins_.emplace_back();
  }
  const auto e = static_cast<double>(totals.energy - origin_.energy);
  const auto m = static_cast<double>(totals.magnetization - origin_.magnetization);
  const auto whole = static_cast<double>(totals.magnetization);
  bins_.back().add({1, e, e * e, m, m * m, whole * whole * whole * whole});
}

}  // namespace ising
