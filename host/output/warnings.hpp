// Reasons to distrust the results, each with its cure.
#pragma once

#include <string>
#include <vector>

#include "host/output/scan_outputs.hpp"

namespace ising {

struct Warning {
  const char* catchword;  // stands for it in a scan's tables
  std::string text;
};

std::vector<Warning> warnings(const RunParameters& settings, const RunResult& result);

// Those of a scan that belong to no row.
std::vector<Warning> warnings(const ScanPerformance& performance);

}  // namespace ising
