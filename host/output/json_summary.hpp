// --json: a job's parameters and results, for programs.
#pragma once

#include "host/output/job_parameters.hpp"
#include "host/output/performance.hpp"
#include "host/physics/result.hpp"

namespace ising {

// `parameters` are JSON already, and `odds` a single run's. The `rows` are pooled from the
// `points`.
std::string json_summary(const JobParameters& settings, const std::string& parameters,
                         const std::optional<Odds>& odds, const Results& rows,
                         const Results& points, const Performance& performance);

}  // namespace ising
