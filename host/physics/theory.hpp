// What the host knows of a model, be it the built-in one or a user's.
#pragma once

#include <functional>
#include <string>

#include "common/model.hpp"
#include "host/physics/bins.hpp"

namespace ising {

// What a run estimates. The report, the JSON, the tables and the plots follow a list of these.
struct Observable {
  using Formula = std::function<double(const Averages&)>;

  std::string key;      // in the JSON and the CSV
  std::string name;     // in the report and in warnings
  std::string heading;  // in a scan's printed table
  Formula value;
  Formula variance = {};  // of one measurement; only a plain average has that, and so a tau
  std::function<double(const Physics&)> exact = {};
  std::function<double(double temperature)> if_infinite = {};  // the lattice were

  bool has_tau() const { return static_cast<bool>(variance); }
};

struct Parameter {
  std::string name;
  double usual, least, most;
  bool is_whole;
};

// The observables from which a scan takes T_c and the exponents.
struct Roles {
  std::string cumulant = "binder";
  std::string susceptibility = "susceptibility";
  std::string order = "abs_magnetization";
};

constexpr double far_swing = 3.5;  // standard deviations; some hundred taus have about one

// What is known of a model's rare fluctuations, before any measurement.
struct Foresight {
  struct Event {
    Values shifts;       // of the quantities, while it lasts
    double probability;  // the share of all time that such events take
    double lifetime;     // in sweeps
  };
  std::vector<Event> events = {};
  const Observable* most_affected = nullptr;
  double its_least = 0;               // by fluctuations that a run need not have seen either
  std::array<Values, 2> swings = {};  // how far each quantity goes down and up in a usual one
};

// Each hides those below it, which would only follow from it.
enum class Doubt {
  nothing_measured,
  walls,
  frozen,
  too_short,
  start,
  disagreement,
  starts,
  replicas,
  none
};

// Calls its argument with a lattice's slices, some at a time, from row 0 on.
using LatticeSource = std::function<void(const std::function<void(const Bytes&)>&)>;

struct Statistics;

struct Theory {
  virtual ~Theory() = default;

  std::string title;
  std::string name;  // as --model gave it; empty for the built-in one
  int dimensions = 2;
  std::int64_t site_bytes = 0;
  std::int64_t sums = 2;
  SweepPlan plan;
  std::vector<Parameter> parameters;
  Bytes code;  // for the workers
  bool has_hot_start = true;
  std::function<double(const std::uint8_t* site, const Physics&)> shade;

  // The first observables are the means of the quantities, in their order.
  std::vector<std::string> quantities;
  std::vector<Observable> observables;
  Roles roles;
  std::size_t fourth_powers = 0;  // of the last so many quantities
  bool are_totals = false;        // the quantities are whole numbers, to be shown per site
  bool last_loses_sign = false;   // before it is averaged

  double fewest_taus = 200;   // in a run whose errors can be trusted, and in its half
  double most_shortfall = 4;  // times, by which a run that prints its errors may be too short

  // Of the infinite lattice, where they are known.
  double critical_temperature = NAN;
  double critical_binder = NAN;
  double nu = NAN;
  double gamma_over_nu = NAN;
  double beta_over_nu = NAN;

  bool is_built_in() const { return name.empty(); }
  const Observable* find(std::string_view key) const {
    const auto found = std::ranges::find(observables, key, &Observable::key);
    return found == observables.end() ? nullptr : &*found;
  }

  void add(BinnedSeries& series, Values& values) const {
    if (last_loses_sign) values.back() = std::abs(values.back());
    series.add(values, fourth_powers);
  }

  // What the workers need to follow the trajectory.
  virtual Model model(const Physics& physics) const = 0;

  // The quantities, from the sums after that sweep; or without workers, if that can be done.
  virtual void read(std::span<const std::int64_t> sums, const Physics& physics, std::int64_t sweep,
                    Values& values) const = 0;
  virtual Values measure(const LatticeSource&, const Lattice&) const { return {}; }

  // These can only add to the doubts that the data themselves give. Tau is in sweeps.
  virtual double expected_tau(const Physics&) const { return 1; }
  virtual Foresight foresight(const Averages&) const = 0;
  virtual Doubt doubt(const Statistics& statistics, const Physics& physics) const = 0;
};

// The two-dimensional Ising model, in ising/.
const Theory& built_in_theory();

}  // namespace ising
