// A series of measurements of any length, kept as sums over at most 2048 bins.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace ising {

// One number for each quantity that is measured.
using Values = std::vector<double>;

// Sums over some measurements: their count, then for each quantity x the sums of x - x_0 and of its
// square, and then for the last few quantities that of x^4. The first measurement x_0 is subtracted
// before squaring, or a large lattice's variances would vanish in rounding.
using Moments = std::span<const double>;

// Every bin holds the same number of measurements; only the last may hold fewer.
struct Bins {
  std::size_t moments = 1;  // in a bin
  std::vector<double> sums = {};

  std::size_t size() const { return sums.size() / moments; }
  Moments operator[](std::size_t bin) const {
    return Moments(sums).subspan(bin * moments, moments);
  }
  double count(std::size_t bin) const { return sums[bin * moments]; }

  // The bins from `first` to before `last`, so many together in each.
  Bins merged(std::size_t together, std::size_t first = 0, std::size_t last = SIZE_MAX) const;

  bool operator==(const Bins&) const = default;
};

struct BinnedSeries {
  static constexpr std::size_t most_bins = 2048;

  Values origin;  // x_0
  double bin_size = 1;
  Bins bins;

  void add(const Values& values, std::size_t fourth_powers);

  // For one that was read from a file.
  bool is_possible() const;

  bool operator==(const BinnedSeries&) const = default;
};

struct Physics;

// Of the quantities, by their places, over some measurements of a run.
struct Averages {
  const Physics* physics;
  const Values* origin;
  std::vector<double> sums = {};  // moments

  Averages& add(Moments more, double times = 1) {
    sums.resize(more.size());
    for (std::size_t i = 0; i < more.size(); ++i) sums[i] += times * more[i];
    return *this;
  }

  double count() const { return sums[0]; }
  std::size_t fourth(std::size_t x) const { return sums.size() - origin->size() + x; }  // its place
  bool has_fourth(std::size_t x) const { return fourth(x) > 2 * origin->size(); }

  double mean(std::size_t x) const { return (*origin)[x] + sums[2 * x + 1] / count(); }
  double mean2(std::size_t x) const {
    const double first = (*origin)[x];
    return first * first + (2 * first * sums[2 * x + 1] + sums[2 * x + 2]) / count();
  }
  double mean4(std::size_t x) const { return sums[fourth(x)] / count(); }

  // Of one measurement there is no telling.
  double variance(std::size_t x) const {
    const double shift = sums[2 * x + 1] / count();
    return count() < 2 ? NAN : std::max(0.0, sums[2 * x + 2] / count() - shift * shift);
  }
};

}  // namespace ising
