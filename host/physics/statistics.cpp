#include "host/physics/statistics.hpp"

#include <algorithm>

#include "host/physics/excursions.hpp"
#include "host/physics/jackknife.hpp"

namespace ising {
namespace {

constexpr double fewest_taus = 200;       // in a run whose errors can be trusted, and in its half
constexpr double excursion_margin = 1.3;  // for the model's own error
constexpr double far_swing = 3.5;         // standard deviations; some hundred taus have about one
constexpr double missed_swings = 3;       // in a run that looks calmer than it is
constexpr double most_unseen = 0.1;       // of the susceptibility, that the model may answer for
constexpr double start_sigmas = 0.6;      // a shift of so many errors matters

constexpr std::size_t place_of(std::string_view key) {
  return std::ranges::find(observables, key, &Observable::key) - observables.begin();
}

constexpr const Observable& susceptibility = observables[place_of("susceptibility")];

std::optional<double> if_finite(double number) {
  return std::isfinite(number) ? std::optional(number) : std::nullopt;
}

// The start is over when E and |M| have both reached their medians of the second half. What is
// left of it then is hidden in the noise, and dies away in as many bins again.
std::size_t bins_of_start(std::span<const Moments> bins) {
  std::size_t reached = 0;
  for (const auto sum : {&Moments::e, &Moments::m}) {
    const auto mean = [&](const Moments& bin) { return bin.*sum / bin.count; };
    std::vector<double> late;
    for (const Moments& bin : bins.subspan(bins.size() / 2)) late.push_back(mean(bin));
    const auto median = late.begin() + std::ssize(late) / 2;
    std::ranges::nth_element(late, median);
    const double side = mean(bins.front()) - *median;
    std::size_t i = 0;
    while (side * (mean(bins[i]) - *median) > 0) ++i;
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
        every_(static_cast<double>(physics.measure_every)),
        expected_tau_(measurements_in(expected_tau(physics))),
        tau_e_(calm.tau(observables[place_of("energy")])),
        tau_m_(calm.tau(observables[place_of("abs_magnetization")])),
        excursions_(excursions(physics)) {}

  // The larger effect of one excursion, or of so many swings.
  double effect(const Observable& observable, double swings) const {
    const auto share = [&](double tau) {
      return std::fmax(swings * tau, expected_tau_) / all_.sums.count;
    };
    const double m = far_swing * std::sqrt(all_.variance_m());
    return std::max({shift(observable, far_swing * std::sqrt(all_.variance_e()), 0, share(tau_e_)),
                     shift(observable, 0, std::min(m, all_.n - all_.m()), share(tau_m_)),
                     shift(observable, 0, -std::min(m, all_.m()), share(tau_m_)),
                     of_excursions(observable, all_.sums.count, 0)});
  }

  double error(const Observable& observable) const { return effect(observable, missed_swings); }

  // Whether, after `count` measurements, the model would still answer for too much. It is rough
  // only for excursions that outlast a sweep. The susceptibility is taken less twice its `error`,
  // or a run would earn trust by having met one huge excursion.
  bool matters(double count, double error) const {
    const double least =
        susceptibility.value(all_) - 2 * error * std::sqrt(all_.sums.count / count);
    return of_excursions(susceptibility, count, 1) > most_unseen * std::max(least, of_lone_flips());
  }

 private:
  // The run may lack one of a kind, but no more than the share of all time that they take.
  double of_excursions(const Observable& observable, double count, double shortest) const {
    double largest = 0;
    for (const Excursion& one : excursions_) {
      if (one.lifetime < shortest) continue;
      const double share = std::min(one.probability, measurements_in(one.lifetime) / count);
      largest = std::max(largest,
                         shift(observable, one.energy, -2 * all_.m() * one.area / all_.n, share));
    }
    return excursion_margin * largest;
  }

  // The susceptibility that single flipped spins give, even if the run has seen none.
  double of_lone_flips() const { return 4 * std::exp(-8 / all_.t) / all_.t; }

  double measurements_in(double sweeps) const { return std::max(1.0, sweeps / every_); }

  // The change of an observable if the run went on for a `share` of its length, with the usual E
  // and |M| higher by `e` and `m`.
  double shift(const Observable& observable, double e, double m, double share) const {
    Moments event = Moments().add(all_.sums, 1 / all_.sums.count);
    const double more_m2 = m * (2 * all_.m() + m);
    event.m4 += more_m2 * (more_m2 + 2 * all_.m2() + 4 * all_.variance_m());
    event.e2 += e * (2 * event.e + e);
    event.m2 += m * (2 * event.m + m);
    event.e += e;
    event.m += m;
    Averages with = all_;
    with.sums.add(event, share * all_.sums.count);
    return std::abs(observable.value(with) - observable.value(all_));
  }

  Averages all_;
  double every_;
  double expected_tau_;  // in measurements, like the next two
  double tau_e_;
  double tau_m_;
  std::vector<Excursion> excursions_;
};

// In sweeps, from tau in measurements, for an autocorrelation that falls exponentially. Nothing if
// measurements are too far apart to show it.
std::optional<double> tau_in_sweeps(double tau, std::int64_t every) {
  if (every == 1) return if_finite(tau);
  if (!(tau >= 1)) return std::nullopt;
  return 0.5 / std::tanh(std::atanh(0.5 / tau) / static_cast<double>(every));
}

Statistics estimates_of(const Jackknife& jackknife, const Jackknife& calm, const Physics& physics) {
  const Unseen unseen(jackknife.all(), calm, physics);
  Statistics found;
  found.measurements = std::llround(jackknife.all().sums.count);
  for (auto estimate = found.estimates.begin(); const Observable& observable : observables) {
    const double tau = jackknife.tau(observable);
    *estimate = {if_finite(observable.value(jackknife.all())),
                 if_finite(std::hypot(jackknife.error(observable), unseen.error(observable))),
                 tau_in_sweeps(tau, physics.measure_every), unseen.effect(observable, 1)};
    estimate->tau_is_unresolved = std::isfinite(tau) && !estimate->tau;
    ++estimate;
  }
  return found;
}

// By the data alone, for any model. A calm stretch looks long enough too early, so the first half
// must already have been long enough by its own measure.
double measurements_needed(std::span<const Moments> bins, const Averages& context,
                           const Physics& physics) {
  const auto by = [&](std::span<const Moments> some) {
    const double tau =
        tau_in_sweeps(cautious_tau(some, context), physics.measure_every).value_or(0);
    return std::max(fewest_taus * tau / static_cast<double>(physics.measure_every), {fewest_bins});
  };
  return std::max(by(bins), 2 * by(bins.first(bins.size() / 2)));
}

// What is known of the model can only add to the measurements `needed`. `calm` has the run without
// its start, which would pass for a slow fluctuation.
void judge_length(Statistics& found, const Jackknife& calm, double needed, const Physics& physics) {
  const auto every = static_cast<double>(physics.measure_every);
  const auto count = static_cast<double>(found.measurements);
  needed = std::max(needed, fewest_taus * expected_tau(physics) / every);
  const bool lacks_taus = count < needed;
  const Unseen unseen(calm.all(), calm, physics);
  const double error = std::fmax(calm.error(susceptibility), 0);
  if (!lacks_taus && !unseen.matters(count, error)) return;

  for (needed = std::max(needed, count); needed < 1e18 && unseen.matters(needed, error);)
    needed *= 1.25;
  found.sweeps_needed = static_cast<double>(found.thermalization) + 2 * needed * every;
  for (auto estimate = found.estimates.begin(); const Observable& observable : observables) {
    const bool is_widened = unseen.error(observable) > calm.error(observable) / 2;
    estimate++->too_short = lacks_taus || is_widened || &observable == &susceptibility;
  }
}

}  // namespace

std::optional<int> Estimate::places(int most) const {
  if (!error || !(*error > 0)) return std::nullopt;
  return std::clamp(1 - static_cast<int>(std::floor(std::log10(*error))), 0, most);
}

const Estimate& Statistics::operator[](std::string_view key) const {
  return estimates.at(place_of(key));
}

bool Statistics::too_short() const { return std::ranges::any_of(estimates, &Estimate::too_short); }

bool Statistics::feels_start() const {
  return std::ranges::any_of(estimates, &Estimate::feels_start);
}

Statistics analyse(const BinnedSeries& series, const Physics& physics) {
  const std::span<const Moments> bins = series.bins;
  if (bins.empty()) return {.estimates = {}, .thermalization = physics.thermalize};
  const Averages context{
      {}, series.origin, static_cast<double>(physics.lattice.sites()), physics.temperature};
  const std::size_t start = bins_of_start(bins);
  const std::size_t cut = std::min(start, bins.size() / 2);
  const Jackknife calm(bins.subspan(cut), context);
  const Statistics without_start = estimates_of(calm, calm, physics);

  Statistics found = without_start;
  if (physics.thermalize_auto) {
    found.thermalization =
        std::llround(static_cast<double>(cut) * bins.front().count) * physics.measure_every;
  } else {
    found = estimates_of(Jackknife(bins, context), calm, physics);
    found.thermalization = physics.thermalize;
  }
  found.settled = start == cut || bins.size() < fewest_bins;
  // Leaving out any bins shifts a mean, by about the root of their share of its error.
  const double by_chance = std::sqrt(static_cast<double>(cut) / static_cast<double>(bins.size()));
  const double sigmas = std::max(start_sigmas, 3 * by_chance);
  for (auto estimate = found.estimates.begin(); const Estimate& other : without_start.estimates) {
    const double shift = std::abs(estimate->mean.value_or(NAN) - other.mean.value_or(NAN));
    estimate++->feels_start =
        !found.settled ||
        (bins.size() >= fewest_bins && shift > sigmas * other.error.value_or(NAN) + 1e-12);
  }
  judge_length(found, calm, measurements_needed(bins.subspan(cut), context, physics), physics);
  return found;
}

}  // namespace ising
