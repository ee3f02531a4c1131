// How often error bars hold, over many runs of the real kernel in this process.
#pragma once

#include <map>
#include <span>

#include "host/physics/targets.hpp"
#include "host/physics/thresholds.hpp"
#include "tests/support/chain.hpp"

namespace ising {

// The totals after each of the run's sweeps.
inline std::vector<Totals> trajectory_of(const Physics& physics) {
  Chain chain(model_of(physics));
  std::vector<Totals> series(physics.sweeps);
  for (Totals& totals : series) totals = chain.sweep();
  return series;
}

// Of a run that goes on until it is finished.
inline Result result_at_target(const Physics& physics) {
  Chain chain(model_of(physics));
  BinnedSeries series;
  for (std::int64_t sweep = 1;; ++sweep) {
    const Totals totals = chain.sweep();
    if (sweep > physics.thermalize) series.add(totals);
    if (!is_judged_at(sweep, physics) && sweep < physics.sweeps) continue;
    Result result = result_of(physics, sweep, totals, analyse(series, physics));
    if (is_finished(result, physics)) return result;
  }
}

// Of the run that has these totals after its sweeps.
inline Result result_for(std::span<const Totals> sweeps, const Physics& physics) {
  BinnedSeries series;
  for (std::int64_t sweep = 1; sweep <= std::ssize(sweeps); ++sweep) {
    if (sweep > physics.thermalize && sweep % physics.measure_every == 0)
      series.add(sweeps[sweep - 1]);
  }
  return result_of(physics, std::ssize(sweeps), sweeps.back(), analyse(series, physics));
}

inline Result result_for(const Physics& physics) {
  return result_for(trajectory_of(physics), physics);
}

struct Coverage {
  double runs = 0;
  double unwarned = 0;
  double far_off = 0;  // unwarned, with an observable more than 4 errors from the truth

  void add(const Result& result, const Physics& physics, const Statistics& truth) {
    ++runs;
    if (doubt_about(result, physics) != Doubt::none) return;
    ++unwarned;
    far_off += std::ranges::any_of(observables, [&](const Observable& observable) {
      const Estimate& estimate = result.statistics[observable.key];
      return std::abs(estimate.mean.value_or(0) - truth[observable.key].mean.value_or(0)) >
             4 * estimate.error.value_or(0);
    });
  }

  void add(const Coverage& more) {
    runs += more.runs;
    unwarned += more.unwarned;
    far_off += more.far_off;
  }

  double share_warned() const { return 1 - unwarned / runs; }
  double share_far_off() const { return far_off / std::max(unwarned, 1.0); }
};

// For one lattice and temperature, by update rule, kind of start and length. The rules are the two
// local ones, or if `physics` has clusters, Swendsen-Wang with 8 and with no local sweeps.
class CoverageStudy {
 public:
  enum Beginning { in_equilibrium, cold_and_kept, cold_and_auto, hot_and_auto };
  using Kind = std::tuple<std::string, Beginning, std::int64_t>;

  // Runs in equilibrium are pieces of long chains, and the truth is all of those chains together.
  // The other runs each have a seed of their own.
  CoverageStudy(Physics physics, int chains, std::initializer_list<std::int64_t> lengths,
                std::int64_t sweeps_for_starts) {
    const std::int64_t lead_in = physics.has_clusters() ? 1000 : 20'000;
    constexpr std::int64_t most_pieces = 100;  // of a chain
    const std::int64_t longest = std::max(lengths);
    std::vector<std::tuple<Kind, Physics, Result>> runs;
    BinnedSeries all;
    physics.thermalize = 0;
    for (const bool is_first : {true, false}) {
      if (!physics.has_clusters())
        physics.update = is_first ? Update::metropolis : Update::heatbath;
      physics.local_sweeps = is_first ? 8 : 0;
      const std::string update = physics.update_title();
      BinnedSeries of_rule;
      for (int chain = 0; chain < chains; ++chain) {
        ++physics.seed;
        physics.sweeps = lead_in + longest;
        const std::vector<Totals> whole = trajectory_of(physics);
        const auto calm = std::span(whole).subspan(lead_in);
        for (const Totals totals : calm) {
          all.add(totals);
          of_rule.add(totals);
        }
        for (const std::int64_t length : lengths) {
          const std::int64_t stride = std::max(length, longest / most_pieces);
          for (std::int64_t first = 0; first + length <= longest; first += stride) {
            runs.emplace_back(Kind{update, in_equilibrium, length}, physics,
                              result_for(calm.subspan(first, length), physics));
          }
        }
      }
      const Estimate chi = analyse(of_rule, physics)["susceptibility"];
      scatter_of_one_sweep_[update] = chi.error.value_or(0) / chi.mean.value_or(1) *
                                      std::sqrt(static_cast<double>(chains * longest));
      for (const std::int64_t length : lengths) {
        for (std::int64_t i = 0; i < std::min(most_pieces, sweeps_for_starts / length); ++i) {
          for (const Beginning beginning : {cold_and_kept, cold_and_auto, hot_and_auto}) {
            ++physics.seed;
            Physics run = physics;
            run.sweeps = length;
            run.start = beginning == hot_and_auto ? Start::hot : Start::cold;
            run.thermalize_auto = beginning != cold_and_kept;
            runs.emplace_back(Kind{update, beginning, length}, run, result_for(run));
          }
        }
      }
    }
    const Statistics truth = analyse(all, physics);
    for (const auto& [kind, run, result] : runs) by_kind[kind].add(result, run, truth);
  }

  // Whether such runs give the susceptibility, which is the hardest, to within 5%.
  bool is_ample(const Kind& kind) const {
    const auto& [update, beginning, length] = kind;
    return beginning != cold_and_kept &&
           scatter_of_one_sweep_.at(update) / std::sqrt(static_cast<double>(length)) < 0.05;
  }

  std::map<Kind, Coverage> by_kind;

 private:
  std::map<std::string, double>
      scatter_of_one_sweep_;  // relative; it falls as the root of the length
};

}  // namespace ising
