#include "host/physics/bins.hpp"

#include <cstdlib>

namespace ising {

Bins merged(std::span<const Moments> bins, std::size_t together) {
  Bins fewer;
  fewer.reserve(bins.size() / together + 1);
  for (std::size_t first = 0; first < bins.size(); first += together) {
    Moments sum;
    for (const Moments& bin : bins.subspan(first, std::min(together, bins.size() - first)))
      sum.add(bin);
    fewer.push_back(sum);
  }
  return fewer;
}

bool BinnedSeries::is_possible(const Lattice& lattice) const {
  const auto in_range = [&](std::int64_t total) {
    return total >= -2 * lattice.sites() && total <= 2 * lattice.sites();
  };
  return in_range(origin.energy) && in_range(origin.magnetization) && bin_size >= 1 &&
         bin_size < 1e15 && bins.size() <= most_bins &&
         std::ranges::all_of(
             bins, [&](const Moments& bin) { return bin.count >= 1 && bin.count <= bin_size; });
}

void BinnedSeries::add(Totals totals) {
  totals.magnetization = std::abs(totals.magnetization);
  if (bins.empty()) origin = totals;
  if (bins.empty() || bins.back().count == bin_size) {
    if (bins.size() == most_bins) {
      bins = merged(bins, 2);
      bin_size *= 2;
    }
    bins.emplace_back();
  }
  const auto e = static_cast<double>(totals.energy - origin.energy);
  const auto m = static_cast<double>(totals.magnetization - origin.magnetization);
  const auto whole = static_cast<double>(totals.magnetization);
  bins.back().add({1, e, e * e, m, m * m, whole * whole * whole * whole});
}

}  // namespace ising
