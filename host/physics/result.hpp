// What a run has found, and the one reason, if any, to distrust it.
#pragma once

#include <map>

#include "host/physics/statistics.hpp"

namespace ising {

// Each hides those below it, which would only follow from it.
enum class Doubt { nothing_measured, walls, frozen, too_short, start, disagreement, none };

struct Result {
  std::int64_t sweeps_done = 0;
  Totals final;
  Statistics statistics;
  Exact exact;

  std::optional<double> exact_value(const Observable& observable) const {
    return observable.exact != nullptr ? std::optional(exact.*observable.exact) : std::nullopt;
  }
};

using Results = std::map<std::int64_t, Result>;  // by point

Result result_of(const Physics& physics, std::int64_t sweeps_done, Totals final,
                 const Statistics& statistics);

// Whether the energy never changed, although in equilibrium it would have done so many times.
bool is_frozen(const Result& result, const Physics& physics);

// Whether the energy or the specific heat is further from the exact value than chance allows.
bool disagrees(const Result& result, const Physics& physics);

Doubt doubt_about(const Result& result, const Physics& physics);

}  // namespace ising
