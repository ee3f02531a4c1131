// Reasons to distrust the results, each with its cure.
#pragma once

#include <string>
#include <vector>

#include "host/output/run_result.hpp"

namespace ising {

struct Warning {
  const char* catchword;  // stands for it in a scan's tables
  std::string text;
};

std::vector<Warning> warnings(const RunParameters& settings, const RunResult& result);

// Only those about emulated rates, which in a scan belong to no row.
std::vector<Warning> warnings(const std::vector<Lateness>& workers);

}  // namespace ising
