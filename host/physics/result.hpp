// What a run has found, and the one reason, if any, to distrust it.
#pragma once

#include <map>

#include "host/physics/statistics.hpp"

namespace ising {

struct Result {
  std::int64_t sweeps_done = 0;
  Values final = {};  // of the last lattice; none if that was never measured
  Statistics statistics = {};
  Doubt doubt = Doubt::none;
  double most_shortfall = HUGE_VAL;  // as its theory has it
  std::int64_t replicas = 1;         // that are pooled in it
  bool has_ended = true;             // or else it is the result so far

  // As it is printed: without the error and tau if they are known to be false.
  Estimate operator[](const std::string& key) const;

  // Then more sweeps may not help.
  bool is_stuck() const {
    return doubt == Doubt::walls || doubt == Doubt::frozen || doubt == Doubt::disagreement ||
           doubt == Doubt::starts || doubt == Doubt::replicas;
  }
};

using Results = std::map<std::int64_t, Result>;  // by point, or by row

Result result_of(const Physics& physics, std::int64_t sweeps_done, Values final,
                 Statistics statistics);

}  // namespace ising
