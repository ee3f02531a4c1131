#include "host/physics/bins.hpp"

#include <algorithm>

namespace ising {

Bins Bins::merged(std::size_t together, std::size_t first, std::size_t last) const {
  last = std::min(last, size());
  const double* from = sums.data() + first * moments;
  const double* const end = sums.data() + last * moments;
  if (together == 1) return {moments, {from, end}};
  Bins fewer{moments, std::vector<double>((last - first + together - 1) / together * moments)};
  for (double* to = fewer.sums.data(); from < end; to += moments) {
    const std::size_t numbers = std::min<std::size_t>(together * moments, end - from);
    for (std::size_t i = 0; i < moments; ++i) {
      double sum = 0;
      for (std::size_t at = i; at < numbers; at += moments) sum += from[at];
      to[i] = sum;
    }
    from += numbers;
  }
  return fewer;
}

bool BinnedSeries::is_possible() const {
  if (bins.moments <= 2 * origin.size() || bins.moments > 3 * origin.size() + 1) return false;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    if (!(bins.count(bin) >= 1 && bins.count(bin) <= bin_size)) return false;
  }
  return bins.sums.size() % bins.moments == 0 && bins.size() <= most_bins && bin_size >= 1 &&
         bin_size < 1e15 && std::ranges::all_of(origin, [](double x) { return std::isfinite(x); });
}

void BinnedSeries::add(const Values& values, std::size_t fourth_powers) {
  const std::size_t moments = bins.moments = 1 + 2 * values.size() + fourth_powers;
  if (bins.sums.empty()) {
    origin = values;
    bins.sums.reserve(most_bins / 8 * moments);
  }
  if (bins.sums.empty() || bins.sums.end()[-moments] == bin_size) {
    if (bins.sums.size() == most_bins * moments) {
      bins = bins.merged(2);
      bin_size *= 2;
    }
    for (std::size_t i = 0; i < moments; ++i) bins.sums.push_back(0);
  }
  double* sum = &bins.sums.end()[-moments];
  *sum++ += 1;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double shift = values[i] - origin[i];
    *sum++ += shift;
    *sum++ += shift * shift;
  }
  for (const double x : std::span(values).last(fourth_powers)) *sum++ += x * x * x * x;
}

}  // namespace ising
