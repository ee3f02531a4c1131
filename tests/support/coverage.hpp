// How often error bars hold, over many runs of the real kernel in this process.
#pragma once

#include <map>
#include <span>
#include <utility>

#include "host/physics/ising/exact_solution.hpp"
#include "host/physics/scouting.hpp"
#include "host/physics/targets.hpp"
#include "tests/support/chain.hpp"
#include "tests/support/transfer_matrix.hpp"

namespace ising {

// The sums after each of the run's sweeps, one after another.
inline Sums trajectory_of(const Physics& physics) {
  Chain chain(physics);
  Sums series;
  for (std::int64_t i = 0; i < physics.sweeps; ++i)
    std::ranges::copy(chain.sweep(), std::back_inserter(series));
  return series;
}

// Of a run that goes on until it is finished, and then has any scout. `sweep` gives the sums after
// its next sweep.
Result result_from(const Physics& physics, auto sweep) {
  const Theory& theory = *physics.theory;
  BinnedSeries series;
  Values values;
  for (std::int64_t done = 1;; ++done) {
    theory.read(sweep(), physics, done, values);
    if (done > physics.thermalize && done % physics.measure_every == 0) theory.add(series, values);
    if (!is_judged_at(done, physics) && done < physics.sweeps) continue;
    Result result = result_of(physics, done, values, analyse(series, physics));
    if (!is_finished(result, physics)) continue;
    if (!needs_scout(result, physics)) return result;
    const Physics scout = scout_for(result, physics);
    BinnedSeries scouted;
    for (Chain chain(scout, done); done < scout.sweeps; theory.add(scouted, values))
      theory.read(chain.sweep(), scout, ++done, values);
    result.statistics.starts_agree = has_arrived(scouted, series);
    return result_of(physics, result.sweeps_done, result.final, result.statistics);
  }
}

inline Result result_for(const Physics& physics) {
  return result_from(physics,
                     [chain = Chain(physics)]() mutable -> const Sums& { return chain.sweep(); });
}

// Of the Ising run that has these sums after its sweeps.
inline Result result_for(std::span<const std::int64_t> sweeps, const Physics& physics) {
  return result_from(physics, [&] { return std::exchange(sweeps, sweeps.subspan(2)); });
}

using Truth = std::map<std::string, double>;  // by the observable's key

// From the exact solution and a transfer matrix. If the lattice is too wide for that, what depends
// on m is from a run of `physics`, which should be long and have a rule that suits it.
inline Truth truth_of(const Physics& physics) {
  const Exact exact = exact_solution(physics.lattice, physics.temperature);
  Truth truth{{"energy", exact.energy}, {"specific_heat", exact.specific_heat}};
  if (std::min(physics.lattice.width, physics.lattice.height) <= 6) {
    const TransferMatrix m(physics.lattice, physics.temperature);
    truth["abs_magnetization"] = m.average(1);
    truth["susceptibility"] = m.average(2, m.average(1)) * physics.updates(1) / physics.temperature;
    truth["binder"] = 1 - m.average(4) / (3 * m.average(2) * m.average(2));
    return truth;
  }
  const Statistics long_run = result_for(physics).statistics;
  for (const Observable& observable : physics.observables())
    truth.emplace(observable.key, long_run[observable.key].mean.value_or(NAN));
  return truth;
}

struct Coverage {
  double runs = 0;
  double unwarned = 0;
  double far_off = 0;  // unwarned, with an observable more than 4 errors from the truth
  double printed = 0;  // errors, of all runs
  double printed_far_off = 0;
  double squares = 0;  // of the susceptibility's relative distance from the truth, times the sweeps

  void add(const Result& result, const Truth& truth) {
    constexpr double rounding = 1e-12;
    const double before = printed_far_off;
    for (const auto& [key, value] : truth) {
      const Estimate estimate = result[key];
      if (!estimate.mean || !estimate.error) continue;
      ++printed;
      printed_far_off += std::abs(*estimate.mean - value) > 4 * *estimate.error + rounding ? 1 : 0;
    }
    ++runs;
    const double chi = result["susceptibility"].mean.value_or(0);
    if (truth.contains("susceptibility"))
      squares += std::pow(chi / truth.at("susceptibility") - 1, 2) *
                 static_cast<double>(result.sweeps_done);
    if (result.doubt != Doubt::none) return;
    ++unwarned;
    far_off += printed_far_off > before ? 1 : 0;
  }

  void add(const Coverage& more) {
    for (const auto sum : {&Coverage::runs, &Coverage::unwarned, &Coverage::far_off,
                           &Coverage::printed, &Coverage::printed_far_off, &Coverage::squares})
      this->*sum += more.*sum;
  }

  double share_warned() const { return 1 - unwarned / runs; }
  double share_far_off() const { return far_off / std::max(unwarned, 1.0); }
  double share_printed_far_off() const { return printed_far_off / std::max(printed, 1.0); }
};

// Of runs with a loose target, which stop as soon as they are trusted. Calm ones do so too early.
inline Coverage at_first_trust(Physics physics, const Truth& truth, int seeds) {
  physics.sweeps = default_cap;
  physics.thermalize_auto = true;
  physics.targets = {{physics.observables().front().key, 1}};
  Coverage coverage;
  for (int i = 0; i < seeds; ++i, ++physics.seed) coverage.add(result_for(physics), truth);
  return coverage;
}

// For one lattice, temperature and rule, by the way in which a run is set up and by its length.
class CoverageStudy {
 public:
  using Kind = std::pair<std::string, std::int64_t>;

  // Each of the `rounds` has a trajectory of physics.sweeps from each start, three of a third of
  // that, and so on up to 30. A run is the beginning of a trajectory.
  CoverageStudy(Physics physics, const Truth& truth, int rounds, int most_trajectories = 30) {
    const std::int64_t longest = physics.sweeps;
    for (int i = 0; i < 2 * rounds * most_trajectories; ++i, ++physics.seed) {
      physics.start = i % 2 == 0 ? Start::cold : Start::hot;
      Sums sweeps;
      for (const std::int64_t part : {1, 3, 10, 30, 100, 300, 1000, 3000}) {
        physics.sweeps = longest / part;
        if (part <= i / 2 / rounds || physics.sweeps < 100) continue;
        const bool is_whole = sweeps.empty();
        if (is_whole) sweeps = trajectory_of(physics);
        for (const auto& [setup, run] : setups_of(physics)) {
          if (is_whole || run.targets.empty())
            by_kind[{setup, run.sweeps}].add(result_for(sweeps, run), truth);
        }
      }
    }
  }

  // Whether such runs give the susceptibility, which is the hardest, to within 5%. If there are
  // too few to tell, the next shorter ones help.
  bool is_ample(const Kind& kind) const {
    if (kind.first.starts_with("target") || kind.first.ends_with("--thermalize 0")) return false;
    Coverage alike;
    for (auto one = std::make_reverse_iterator(by_kind.upper_bound(kind));
         alike.runs < 8 && one != by_kind.rend() && one->first.first == kind.first; ++one)
      alike.add(one->second);
    return alike.runs >= 8 &&
           std::sqrt(alike.squares / alike.runs / static_cast<double>(kind.second)) < 0.05;
  }

  std::map<Kind, Coverage> by_kind;

 private:
  static std::map<std::string, Physics> setups_of(Physics physics) {
    physics.thermalize = 0;
    physics.thermalize_auto = true;
    std::map<std::string, Physics> all;
    const auto setup = [&](const char* name) -> Physics& { return all[name] = physics; };
    setup(name_of(physics.start));
    if (physics.start == Start::hot) return all;
    setup("cold, --measure-every 10").measure_every = 10;
    setup("target, loose").targets = {{"energy", 1}};
    setup("target, susceptibility=10%").targets = {{"susceptibility", 10, true}};
    physics.thermalize_auto = false;
    setup("cold, --thermalize 0");
    setup("cold, half left out").thermalize = physics.sweeps / 2;
    return all;
  }
};

}  // namespace ising
