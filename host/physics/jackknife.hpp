// Errors that allow for autocorrelation.
//
// Bins are merged until each is long against the autocorrelation time, which makes them nearly
// independent. The errors are then the jackknife's, which also serves functions of several
// averages.
#pragma once

#include <numeric>
#include <utility>

#include "host/physics/parameters.hpp"

namespace ising {

constexpr std::size_t fewest_bins = 32;  // the error of an error is then 13%

class Jackknife {
 public:
  // `context` has no sums yet.
  Jackknife(const Bins& bins, const Averages& context)
      : all_(context), shifts_(context.physics->observables().size()) {
    constexpr double ample_bin = 50;  // in units of tau; the error is then 1% too small
    constexpr double least_tau = 0.5;
    std::size_t together = 1;  // so many need no look at the data
    while ((bins.size() + together - 1) / together >= 2 * fewest_bins &&
           bins.count(0) * static_cast<double>(together) < ample_bin * least_tau)
      together *= 2;
    bins_ = bins.merged(together);
    for (std::size_t bin = 0; bin < bins_.size(); ++bin) all_.add(bins_[bin]);
    while (bins_.size() >= 2 * fewest_bins && bins_.count(0) < ample_bin * longest_tau())
      bins_ = bins_.merged(2);
  }

  const Averages& all() const { return all_; }

  double error(const Observable& one) const { return std::sqrt(covariance(one, one)); }
  double correlation(const Observable& one, const Observable& other) const {
    return covariance(one, other) / error(one) / error(other);
  }

  // In measurements, from error^2 = 2 tau variance / count. NaN if there is none.
  double tau(const Observable& observable) const {
    const double variance = observable.has_tau() ? observable.variance(all_) : 0;
    return variance > 0 ? (all_.count() - 1) * std::pow(error(observable), 2) / (2 * variance)
                        : NAN;
  }

  double longest_tau() const {
    double longest = NAN;
    for (const Observable& observable : all_.physics->observables())
      longest = std::fmax(longest, tau(observable));
    return longest;
  }

 private:
  double covariance(const Observable& one, const Observable& other) const {
    if (bins_.size() < 2) return NAN;
    const Values& its = shifts_of(one);
    return std::inner_product(its.begin(), its.end(), shifts_of(other).begin(), 0.0);
  }

  // Without each bin. The weights allow for a short last one; for equal bins they give the
  // textbook's (n - 1) / n.
  const Values& shifts_of(const Observable& observable) const {
    Values& shifts = shifts_[&observable - all_.physics->observables().data()];
    if (shifts.size() == bins_.size()) return shifts;
    shifts.resize(bins_.size());
    const double whole = observable.value(all_);
    Averages others = all_;
    for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
      std::ranges::transform(all_.sums, bins_[bin], others.sums.begin(), std::minus());
      shifts[bin] = (observable.value(others) - whole) * std::sqrt(others.count() / all_.count());
    }
    return shifts;
  }

  Bins bins_;
  Averages all_;
  mutable std::vector<Values> shifts_;  // by observable, once worked out
};

// Calls use(excesses) for each quantity. Those are the sums of its distances from its mean, in each
// of about 128 pieces of the run. Returns the measurements in a piece.
double in_pieces(const Bins& bins, const Averages& all, auto use) {
  constexpr std::size_t pieces = 128;  // their correlation is then known to 0.09
  const Bins coarse = bins.merged(std::max<std::size_t>(1, bins.size() / pieces));
  std::vector<double> excesses(coarse.size());
  for (std::size_t x = 0; x < all.origin->size(); ++x) {
    for (std::size_t i = 0; i < coarse.size(); ++i)
      excesses[i] = coarse[i][2 * x + 1] - coarse.count(i) * all.sums[2 * x + 1] / all.count();
    use(excesses);
  }
  return coarse.count(0);
}

// In measurements. The jackknife's tau is too small until its error has reached a plateau, as its
// bins grow. A slow fluctuation that keeps it from that also makes neighbouring bins alike, and
// their correlation tells how long it lasts, however small it is.
inline double cautious_tau(const Bins& bins, const Jackknife& jackknife) {
  if (bins.size() == 0) return NAN;
  double memory = NAN;  // in pieces
  const double piece = in_pieces(bins, jackknife.all(), [&](const std::vector<double>& excesses) {
    double squares = 0;
    double products = 0;
    for (double last = 0; const double excess : excesses) {
      squares += excess * excess;
      products += excess * std::exchange(last, excess);
    }
    memory = std::fmax(memory, products / (squares - products));
  });
  return std::fmax(jackknife.longest_tau(), 0.5 + piece * memory);
}

// The fluctuations that a run's errors rest on. Gaussian noise counts as a third of the pieces,
// and a few bursts in a quiet run as just those few.
inline double fewest_events(const Bins& bins, const Averages& all) {
  double events = HUGE_VAL;
  in_pieces(bins, all, [&](const std::vector<double>& excesses) {
    double squares = 0;
    double fourths = 0;
    for (const double excess : excesses) {
      squares += excess * excess;
      fourths += excess * excess * excess * excess;
    }
    events = std::fmin(events, squares * squares / fourths);
  });
  return events;
}

}  // namespace ising
