// A single run's report, for people.
#pragma once

#include "host/output/job_parameters.hpp"
#include "host/output/performance.hpp"
#include "host/physics/result.hpp"

namespace ising {

std::string closing_report(const JobParameters& settings, const Result& result,
                           const Performance& performance);

}  // namespace ising
