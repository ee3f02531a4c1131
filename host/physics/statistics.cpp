#include "host/physics/statistics.hpp"

#include <cmath>
#include <functional>
#include <span>

namespace ising {
namespace {

constexpr std::size_t fewest_bins = 32;  // the error of an error is then 13%
constexpr double ample_bin = 50;         // in units of tau; the error is then 1% too small
constexpr double tolerable_bin = 8;      // ... and here 6%
constexpr double drift_sigmas = 4;
constexpr double wrong_sigmas = 7;

using Quantity = std::function<double(const Moments&)>;

double mean_e(const Moments& sums) { return sums.e / sums.count; }
double mean_m(const Moments& sums) { return sums.m / sums.count; }

// Of one measurement there is no telling: NaN.
double variance(double sum, double sum_of_squares, double count) {
  return count < 2 ? NAN : std::max(0.0, sum_of_squares / count - sum / count * (sum / count));
}
double variance_e(const Moments& sums) { return variance(sums.e, sums.e2, sums.count); }
double variance_m(const Moments& sums) { return variance(sums.m, sums.m2, sums.count); }

Moments sum_of(std::span<const Moments> bins) {
  Moments sums;
  for (const Moments& bin : bins) sums.add(bin);
  return sums;
}

// The weights allow for a short last bin. For equal bins this is the textbook's (n - 1) / n.
double jackknife_error(std::span<const Moments> bins, const Quantity& quantity) {
  if (bins.size() < 2) return NAN;
  const Moments all = sum_of(bins);
  const double whole = quantity(all);
  double squares = 0;
  for (const Moments& bin : bins) {
    const double shift = quantity(Moments(all).add(bin, -1)) - whole;
    squares += (1 - bin.count / all.count) * shift * shift;
  }
  return std::sqrt(squares);
}

// In measurements, from error^2 = 2 tau variance / count. NaN for a constant series.
double tau_of(const Bins& bins, const Quantity& mean, const Quantity& variance) {
  const Moments all = sum_of(bins);
  const double error = jackknife_error(bins, mean);
  return (all.count - 1) * error * error / (2 * variance(all));
}

// The bins' length in units of the longer autocorrelation time.
double length_in_taus(const Bins& bins) {
  return bins.front().count /
         std::fmax(tau_of(bins, mean_e, variance_e), tau_of(bins, mean_m, variance_m));
}

// Compares the first bin, and the first eighth, with the second half, whose scatter is the scale.
bool drifts(std::span<const Moments> bins, const Quantity& mean) {
  if (bins.size() < fewest_bins) return false;
  const auto late = bins.subspan(bins.size() / 2);
  const auto stands_out = [&](std::span<const Moments> early) {
    const double error =
        jackknife_error(late, mean) * std::sqrt(1 + sum_of(late).count / sum_of(early).count);
    return error > 0 && std::abs(mean(sum_of(early)) - mean(sum_of(late))) > drift_sigmas * error;
  };
  return stands_out(bins.first(1)) || stands_out(bins.first(bins.size() / 8));
}

std::optional<double> if_finite(double number) {
  return std::isfinite(number) ? std::optional(number) : std::nullopt;
}

// The exact variance of the total energy, times the number of measurements. In the cold it comes of
// rare flipped spins, each of which adds 8 squared.
double expected_squares(const Observables& observables, const Exact& exact,
                        const Physics& physics) {
  return exact.specific_heat * physics.temperature * physics.temperature *
         static_cast<double>(physics.lattice.sites()) *
         static_cast<double>(observables.measurements);
}

}  // namespace

std::optional<int> Estimate::places(int most) const {
  if (!error || !(*error > 0)) return std::nullopt;
  return std::clamp(1 - static_cast<int>(std::floor(std::log10(*error))), 0, most);
}

Observables analyse(const BinnedSeries& series, const Physics& physics) {
  Bins bins = series.bins();
  if (bins.empty()) return {};
  while (bins.size() >= 2 * fewest_bins && length_in_taus(bins) < ample_bin) {
    bins = merged_in_pairs(bins);
  }

  const Moments all = sum_of(bins);
  const auto estimate = [&](const Quantity& quantity, double tau = NAN) {
    return Estimate{if_finite(quantity(all)), if_finite(jackknife_error(bins, quantity)),
                    if_finite(tau * static_cast<double>(physics.measure_every))};
  };
  const auto n = static_cast<double>(physics.lattice.sites());
  const auto e0 = static_cast<double>(series.origin().energy);
  const auto m0 = static_cast<double>(series.origin().magnetization);
  const double t = physics.temperature;

  return {
      .energy = estimate([&](const Moments& s) { return (e0 + mean_e(s)) / n; },
                         tau_of(bins, mean_e, variance_e)),
      .abs_magnetization = estimate([&](const Moments& s) { return (m0 + mean_m(s)) / n; },
                                    tau_of(bins, mean_m, variance_m)),
      .specific_heat = estimate([&](const Moments& s) { return variance_e(s) / n / t / t; }),
      .susceptibility = estimate([&](const Moments& s) { return variance_m(s) / n / t; }),
      .binder = estimate([&](const Moments& s) {
        const double m2 = m0 * m0 + (2 * m0 * s.m + s.m2) / s.count;
        return 1 - s.m4 / s.count / (3 * m2 * m2);
      }),
      .measurements = std::llround(all.count),
      .too_short = bins.size() < fewest_bins || length_in_taus(bins) < tolerable_bin,
      .drifting = drifts(bins, mean_e) || drifts(bins, mean_m),
  };
}

bool is_frozen(const Observables& observables, const Exact& exact, const Physics& physics) {
  return observables.measurements >= static_cast<std::int64_t>(fewest_bins) &&
         observables.specific_heat.mean == 0.0 &&
         expected_squares(observables, exact, physics) > 64 * wrong_sigmas * wrong_sigmas;
}

// A run that has seen few flips cannot know its errors. They are at least those that the exact
// variance gives to independent measurements.
bool disagrees(const Observables& observables, const Exact& exact, const Physics& physics) {
  if (observables.measurements < static_cast<std::int64_t>(fewest_bins)) return false;
  const auto is_far = [](const Estimate& estimate, double truth, double least_error) {
    constexpr double rounding = 1e-9;
    return estimate.mean && estimate.error &&
           std::abs(*estimate.mean - truth) >
               wrong_sigmas * std::max(*estimate.error, least_error) + rounding;
  };
  const auto count = static_cast<double>(observables.measurements);
  const double squares = std::max(expected_squares(observables, exact, physics), 1e-100);
  return is_far(observables.energy, exact.energy,
                std::sqrt(squares) / count / static_cast<double>(physics.lattice.sites())) ||
         is_far(observables.specific_heat, exact.specific_heat,
                exact.specific_heat * std::sqrt(2 / count + 64 / squares));
}

}  // namespace ising
