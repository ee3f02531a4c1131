// --plot. Both functions write the file `name`, and throw if they cannot.
#pragma once

#include "host/checkpoint/save.hpp"
#include "host/output/job_parameters.hpp"
#include "host/physics/result.hpp"

namespace ising {

// Each observable against the temperature, with a series for each size, and the data collapse.
void plot_scan(const std::string& name, const JobParameters& job, const Results& results);

// The first two quantities against the sweep. It draws the bins, so any length takes the same time.
// Of several replicas it draws the mean.
void plot_run(const std::string& name, const Physics& physics,
              const std::map<std::int64_t, Progress>& replicas, const Result& result);

}  // namespace ising
