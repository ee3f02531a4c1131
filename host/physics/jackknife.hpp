// Errors that allow for autocorrelation.
//
// Bins are merged until each is long against the autocorrelation time, which makes them nearly
// independent. The errors are then the jackknife's, which also serves functions of several
// averages.
#pragma once

#include <span>
#include <utility>

#include "host/physics/observables.hpp"

namespace ising {

constexpr std::size_t fewest_bins = 32;  // the error of an error is then 13%

class Jackknife {
 public:
  // `context` has no sums yet.
  Jackknife(std::span<const Moments> bins, const Averages& context) : all_(context) {
    constexpr double ample_bin = 50;  // in units of tau; the error is then 1% too small
    constexpr double least_tau = 0.5;
    std::size_t together = 1;  // so many need no look at the data
    while ((bins.size() + together - 1) / together >= 2 * fewest_bins &&
           bins.front().count * static_cast<double>(together) < ample_bin * least_tau)
      together *= 2;
    bins_ = merged(bins, together);
    for (const Moments& bin : bins_) all_.sums.add(bin);
    while (bins_.size() >= 2 * fewest_bins && bins_.front().count < ample_bin * longest_tau())
      bins_ = merged(bins_, 2);
  }

  const Averages& all() const { return all_; }

  // The weights allow for a short last bin. For equal bins this is the textbook's (n - 1) / n.
  double error(const Observable& observable) const {
    if (bins_.size() < 2) return NAN;
    const double whole = observable.value(all_);
    double squares = 0;
    for (const Moments& bin : bins_) {
      Averages others = all_;
      others.sums.add(bin, -1);
      const double shift = observable.value(others) - whole;
      squares += (1 - bin.count / all_.sums.count) * shift * shift;
    }
    return std::sqrt(squares);
  }

  // In measurements, from error^2 = 2 tau variance / count. NaN if there is none.
  double tau(const Observable& observable) const {
    const double variance = observable.has_tau() ? observable.variance(all_) : 0;
    return variance > 0 ? (all_.sums.count - 1) * std::pow(error(observable), 2) / (2 * variance)
                        : NAN;
  }

  double longest_tau() const {
    double longest = NAN;
    for (const Observable& observable : observables) longest = std::fmax(longest, tau(observable));
    return longest;
  }

 private:
  Bins bins_;
  Averages all_;
};

// In measurements. The jackknife's tau is too small until its error has reached a plateau, as its
// bins grow. A slow fluctuation that keeps it from that also makes neighbouring bins alike, and
// their correlation tells how long it lasts, however small it is.
inline double cautious_tau(std::span<const Moments> bins, const Averages& context) {
  constexpr std::size_t pieces = 128;  // their correlation is then known to 0.09
  if (bins.empty()) return NAN;
  const Jackknife jackknife(bins, context);
  const Bins coarse = merged(bins, std::max<std::size_t>(1, bins.size() / pieces));
  double tau = jackknife.longest_tau();
  for (const Observable& observable : observables) {
    if (!observable.has_tau()) continue;
    const double whole = observable.value(jackknife.all());
    double squares = 0;
    double products = 0;
    double last = 0;
    for (Averages one = context; const Moments& bin : coarse) {
      one.sums = bin;
      const double excess = bin.count * (observable.value(one) - whole);
      squares += excess * excess;
      products += excess * std::exchange(last, excess);
    }
    tau = std::fmax(tau, 0.5 + coarse.front().count * products / (squares - products));
  }
  return tau;
}

}  // namespace ising
