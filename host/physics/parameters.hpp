// What the results of a run depend on.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "host/physics/theory.hpp"

namespace ising {

enum class Update { metropolis, heatbath, swendsen_wang };

constexpr std::array start_names{"cold", "hot", "picture"};
inline constexpr std::array side_names{"width", "height", "depth", "length"};
constexpr std::array update_names{"metropolis", "heatbath", "swendsen-wang"};

inline const char* name_of(Start start) { return start_names[static_cast<int>(start)]; }
inline const char* name_of(Update update) { return update_names[static_cast<int>(update)]; }

// As the workers compare them with their uniforms.
struct Odds {
  Thresholds flips{};
  std::uint64_t bond = 0;

  bool operator==(const Odds&) const = default;
};

// One entry of --target-error.
struct Target {
  std::string key;  // of its observable
  double error = 0;
  bool is_relative = false;  // then the error is in percent

  bool operator==(const Target&) const = default;
};

constexpr std::int64_t most_local_sweeps = 1000;

struct Physics {
  Lattice lattice{1000, 1000};
  double temperature = built_in_theory().critical_temperature;
  Update update = Update::metropolis;
  Start start = Start::cold;
  std::uint64_t seed = 1;
  std::int64_t sweeps = 10'000;
  std::int64_t thermalize = 0;
  std::int64_t measure_every = 1;

  std::optional<Odds> odds = std::nullopt;  // a saved run's own

  std::string picture = {};            // the name that --start gave it
  std::uint32_t picture_checksum = 0;  // of its slices; 0 from a checkpoint that does not know
  bool is_keyed_by_picture = false;    // the random stream is; in some stored jobs it is not

  bool thermalize_auto = false;  // then `thermalize` is 0, and the analysis leaves the start out

  std::int64_t local_sweeps = 8;     // after each step of Swendsen-Wang
  std::vector<Target> targets = {};  // with any, `sweeps` is only a cap

  std::int64_t replicas = 1;  // independent runs, which are pooled
  std::int64_t replica = 0;   // which of them this is

  const Theory* theory = &built_in_theory();
  std::vector<double> parameters = {};  // of that model, in its order

  const std::vector<Observable>& observables() const { return theory->observables; }
  Model model() const { return theory->model(*this); }

  bool has_clusters() const { return update == Update::swendsen_wang; }
  SweepPlan plan() const { return has_clusters() ? SweepPlan{true, local_sweeps} : theory->plan; }

  // As in "q=3,h=0".
  std::string parameters_text() const;

  // The update rule, or a user's parameters, and the start.
  std::string method() const;

  // As the options are written.
  std::string start_text() const { return start == Start::picture ? picture : name_of(start); }
  std::string thermalize_text() const {
    return thermalize_auto ? "auto" : std::to_string(thermalize);
  }

  // Of sites, in so many sweeps.
  double updates(std::int64_t count) const {
    return static_cast<double>(lattice.sites()) * static_cast<double>(count);
  }
};

}  // namespace ising
