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
  Doubt doubt = Doubt::none;

  // As it is printed: without the error and tau if they are known to be false.
  Estimate operator[](std::string_view key) const;

  // Then more sweeps may not help.
  bool is_stuck() const {
    return doubt == Doubt::walls || doubt == Doubt::frozen || doubt == Doubt::disagreement;
  }

  std::optional<double> exact_value(const Observable& observable) const {
    return observable.exact != nullptr ? std::optional(exact.*observable.exact) : std::nullopt;
  }
};

using Results = std::map<std::int64_t, Result>;  // by point

Result result_of(const Physics& physics, std::int64_t sweeps_done, Totals final,
                 const Statistics& statistics);

}  // namespace ising
