// Reasons to distrust the results, each with its cure.
#pragma once

#include "host/output/performance.hpp"
#include "host/physics/result.hpp"

namespace ising {

struct Warning {
  std::string catchword;  // stands for it in a scan's tables
  std::string text;
  bool may_be_moot = false;  // the run may not be meant for averages at all
};

// A run gets at most one about its averages, which names the root of the trouble.
std::optional<Warning> warning_about(const Result& result, const Physics& physics);

// A sentence on what vouches for the results, beyond their own data.
std::string what_is_checked(const Physics& physics, bool has_had_scout);

// About emulated rates.
std::optional<Warning> warning_about(const Performance& performance);

}  // namespace ising
