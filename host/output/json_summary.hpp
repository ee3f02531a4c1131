// --json: the run's parameters and results, for programs.
#pragma once

#include <string>

#include "host/output/run_result.hpp"

namespace ising {

std::string json_summary(const Settings& settings, const Result& result);

}  // namespace ising
