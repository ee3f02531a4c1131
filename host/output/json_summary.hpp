// --json: a job's parameters and results, for programs.
#pragma once

#include "host/output/job_parameters.hpp"
#include "host/output/performance.hpp"
#include "host/physics/result.hpp"

namespace ising {

// `parameters` are JSON already, and `odds` a single run's.
std::string json_summary(const JobParameters& settings, const std::string& parameters,
                         const std::optional<Odds>& odds, const Results& results,
                         const Performance& performance);

}  // namespace ising
