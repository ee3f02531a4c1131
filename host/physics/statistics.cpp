#include "host/physics/statistics.hpp"

#include <algorithm>

#include "host/physics/jackknife.hpp"

namespace ising {
namespace {

constexpr double excursion_margin = 1.3;  // for the model's own error
constexpr double missed_swings = 3;       // in a run that looks calmer than it is
constexpr double most_unseen = 0.1;       // of the susceptibility, that the model may answer for
constexpr double start_sigmas = 0.6;      // a shift of so many errors matters
constexpr double least_events =
    16;  // that the errors of a model must rest on, if none are foreseen

// The start is over when all quantities have reached their medians of the second half. What is
// left of it then is hidden in the noise, and dies away in as many bins again.
std::size_t bins_of_start(const BinnedSeries& series) {
  const Bins& bins = series.bins;
  std::size_t reached = 0;
  for (std::size_t x = 0; x < series.origin.size(); ++x) {
    const auto mean = [&](std::size_t bin) { return bins[bin][2 * x + 1] / bins.count(bin); };
    std::vector<double> late;
    for (std::size_t bin = bins.size() / 2; bin < bins.size(); ++bin) late.push_back(mean(bin));
    const auto median = late.begin() + std::ssize(late) / 2;
    std::ranges::nth_element(late, median);
    const double side = mean(0) - *median;
    std::size_t i = 0;
    while (side * (mean(i) - *median) > 0) ++i;
    reached = std::max(reached, i);
  }
  return 2 * reached;
}

// What a run cannot know from its own scatter: the fluctuations that it is only just long enough to
// meet. It may have had one too few of them, so the effect of one is an error.
class Unseen {
 public:
  // `calm` has the run without its start.
  Unseen(const Averages& all, const Jackknife& calm, const Physics& physics)
      : all_(all),
        known_(physics.theory->foresight(all)),
        every_(static_cast<double>(physics.measure_every)),
        expected_tau_(measurements_in(physics.theory->expected_tau(physics))) {
    for (std::size_t x = 0; x < all.origin->size(); ++x) {
      const double tau = calm.tau(physics.observables()[x]);
      for (const int is_up : {0, 1}) {
        Values shifts(all.origin->size());
        shifts[x] = (is_up != 0 ? 1 : -1) * known_.swings[is_up][x];
        swings_.emplace_back(moments_of(shifts), tau);
      }
    }
    for (Foresight::Event& one : known_.events) one.shifts = moments_of(one.shifts);
  }

  const Observable* most_affected() const { return known_.most_affected; }

  // The larger effect of one rare event or of one swing; and the same for the swings that a calm
  // run has missed, which is the error.
  std::pair<double, double> effect_and_error(const Observable& observable) const {
    const double of_event = of_events(observable, all_.count(), 0);
    const double usual = observable.value(all_);
    const auto effect = [&](double swings) {
      double largest = NAN;
      for (const auto& [event, tau] : swings_) {
        const double share = std::fmax(swings * tau, expected_tau_) / all_.count();
        largest = std::fmax(largest, std::abs(observable.value(with(event, share)) - usual));
      }
      return std::max(largest, of_event);
    };
    return {effect(1), effect(missed_swings)};
  }

  // Whether, after `count` measurements, the foresight would still answer for too much. It is rough
  // only for events that outlast a sweep. What they affect most is taken less twice its `error`, or
  // a run would earn trust by having met one huge event.
  bool matters(double count, double error) const {
    if (most_affected() == nullptr) return false;
    const double least = most_affected()->value(all_) - 2 * error * std::sqrt(all_.count() / count);
    return of_events(*most_affected(), count, 1) > most_unseen * std::max(least, known_.its_least);
  }

 private:
  // The run may lack one of a kind, but no more than the share of all time that they take.
  double of_events(const Observable& observable, double count, double shortest) const {
    const double usual = observable.value(all_);
    double largest = 0;
    for (const Foresight::Event& one : known_.events) {
      if (one.lifetime < shortest) continue;
      const double share = std::min(one.probability, measurements_in(one.lifetime) / count);
      largest = std::max(largest, std::abs(observable.value(with(one.shifts, share)) - usual));
    }
    return excursion_margin * largest;
  }

  double measurements_in(double sweeps) const { return std::max(1.0, sweeps / every_); }

  // Of one measurement, whose quantities are higher than usual by `shifts`.
  Values moments_of(const Values& shifts) const {
    Values event = all_.sums;
    for (double& sum : event) sum *= 1 / all_.count();
    for (std::size_t x = 0; x < shifts.size(); ++x) {
      const double more2 = shifts[x] * (2 * all_.mean(x) + shifts[x]);
      if (all_.has_fourth(x))
        event[all_.fourth(x)] += more2 * (more2 + 2 * all_.mean2(x) + 4 * all_.variance(x));
      event[2 * x + 2] += shifts[x] * (2 * event[2 * x + 1] + shifts[x]);
      event[2 * x + 1] += shifts[x];
    }
    return event;
  }

  // The run, if it went on for a `share` of its length with such measurements.
  const Averages& with(const Values& event, double share) const {
    for (std::size_t i = 0; i < event.size(); ++i)
      with_.sums[i] = all_.sums[i] + share * all_.count() * event[i];
    return with_;
  }

  Averages all_;
  Foresight known_;  // with moments in place of its events' shifts
  double every_;
  double expected_tau_;                            // in measurements
  std::vector<std::pair<Values, double>> swings_;  // the moments of each, and its quantity's tau
  mutable Averages with_ = all_;                   // only saves allocations
};

// In sweeps, from tau in measurements, for an autocorrelation that falls exponentially. Nothing if
// measurements are too far apart to show it.
std::optional<double> tau_in_sweeps(double tau, std::int64_t every) {
  if (every == 1) return if_finite(tau);
  if (!(tau >= 1)) return std::nullopt;
  return 0.5 / std::tanh(std::atanh(0.5 / tau) / static_cast<double>(every));
}

Statistics estimates_of(const Jackknife& jackknife, const Unseen& unseen, const Physics& physics) {
  const Observable* cumulant = physics.theory->find(physics.theory->roles.cumulant);
  Statistics found;
  found.measurements = std::llround(jackknife.all().count());
  if (physics.replicas > 1) {
    found.origin = *jackknife.all().origin;
    found.sums = jackknife.all().sums;
  }
  for (const Observable& observable : physics.observables()) {
    const double tau = jackknife.tau(observable);
    const auto [one_event, missed] = unseen.effect_and_error(observable);
    Estimate& estimate = found.estimates[observable.key] = {
        if_finite(observable.value(jackknife.all())),
        if_finite(std::hypot(jackknife.error(observable), missed)),
        tau_in_sweeps(tau, physics.measure_every), one_event};
    if (cumulant != nullptr)
      estimate.with_cumulant = if_finite(jackknife.correlation(observable, *cumulant)).value_or(0);
    estimate.tau_is_unresolved = std::isfinite(tau) && !estimate.tau;
  }
  return found;
}

// By the data alone, for any model. A calm stretch looks long enough too early, so the first half
// must already have been long enough by its own measure.
double measurements_needed(const Jackknife& whole, const Bins& bins, const Averages& context) {
  const Physics& physics = *context.physics;
  const auto by = [&](const Bins& some, const Jackknife& jackknife) {
    const double tau =
        tau_in_sweeps(cautious_tau(some, jackknife), physics.measure_every).value_or(0);
    return std::max(physics.theory->fewest_taus * tau / static_cast<double>(physics.measure_every),
                    {fewest_bins});
  };
  const Bins half = bins.merged(1, 0, bins.size() / 2);
  return std::max(by(bins, whole), 2 * by(half, Jackknife(half, context)));
}

// What is known of the model can only add to the measurements that are needed. `calm` and its
// `bins` have the run without its start, which would pass for a slow fluctuation.
void judge_length(Statistics& found, const Jackknife& calm, const Unseen& unseen, const Bins& bins,
                  const Averages& context) {
  const Physics& physics = *context.physics;
  const auto every = static_cast<double>(physics.measure_every);
  const auto count = static_cast<double>(found.measurements);
  const Observable* affected = unseen.most_affected();
  const double needed_at_least =
      std::max({measurements_needed(calm, bins, context),
                physics.theory->fewest_taus * physics.theory->expected_tau(physics) / every,
                affected == nullptr ? count * least_events / fewest_events(bins, calm.all()) : 0});
  const bool lacks_taus = count < needed_at_least;
  const double error = affected != nullptr ? std::fmax(calm.error(*affected), 0) : 0;
  if (!lacks_taus && !unseen.matters(count, error)) return;

  double needed = std::max(needed_at_least, count);
  while (needed < 1e18 && unseen.matters(needed, error)) needed *= 1.25;
  found.sweeps_needed = static_cast<double>(found.thermalization) + 2 * needed * every;
  for (const Observable& observable : physics.observables()) {
    found.estimates[observable.key].too_short =
        lacks_taus || &observable == affected ||
        unseen.effect_and_error(observable).second > calm.error(observable) / 2;
  }
}

}  // namespace

std::optional<int> Estimate::places(int most) const {
  if (!error || !(*error > 0)) return std::nullopt;
  return std::clamp(1 - static_cast<int>(std::floor(std::log10(*error))), 0, most);
}

const Estimate& Statistics::operator[](const std::string& key) const {
  static const Estimate none;
  const auto found = estimates.find(key);
  return found == estimates.end() ? none : found->second;
}

bool Statistics::too_short() const {
  return std::ranges::any_of(estimates, [](const auto& one) { return one.second.too_short; });
}

bool Statistics::feels_start() const {
  return std::ranges::any_of(estimates, [](const auto& one) { return one.second.feels_start; });
}

Statistics analyse(const BinnedSeries& series, const Physics& physics) {
  const Bins& bins = series.bins;
  if (bins.size() == 0) return {.estimates = {}, .thermalization = physics.thermalize};
  const Averages context{&physics, &series.origin};
  const std::size_t start = bins_of_start(series);
  const std::size_t cut = std::min(start, bins.size() / 2);
  const Bins later = bins.merged(1, cut);
  const Jackknife calm(later, context);
  const Unseen unseen(calm.all(), calm, physics);
  Statistics found = estimates_of(calm, unseen, physics);
  std::optional<Statistics> without_start;
  if (physics.thermalize_auto) {
    found.thermalization =
        std::llround(static_cast<double>(cut) * bins.count(0)) * physics.measure_every;
  } else {
    const Jackknife whole(bins, context);
    without_start =
        std::exchange(found, estimates_of(whole, Unseen(whole.all(), calm, physics), physics));
    found.thermalization = physics.thermalize;
  }
  found.settled = start == cut || bins.size() < fewest_bins;
  // Leaving out any bins shifts a mean, by about the root of their share of its error.
  const double by_chance = std::sqrt(static_cast<double>(cut) / static_cast<double>(bins.size()));
  const double sigmas = std::max(start_sigmas, 3 * by_chance);
  for (auto& [key, estimate] : found.estimates) {
    const Estimate& other = without_start ? (*without_start)[key] : estimate;
    const double shift = std::abs(estimate.mean.value_or(NAN) - other.mean.value_or(NAN));
    estimate.feels_start = !found.settled || (bins.size() >= fewest_bins &&
                                              shift > sigmas * other.error.value_or(NAN) + 1e-12);
  }
  judge_length(found, calm, unseen, later, context);
  return found;
}

}  // namespace ising
