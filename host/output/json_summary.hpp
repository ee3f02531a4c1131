// --json: a job's parameters and results, for programs.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "host/output/job_parameters.hpp"
#include "host/output/performance.hpp"
#include "host/physics/result.hpp"

namespace ising {

using Json = nlohmann::ordered_json;

// `parameters` are JSON already, and `odds` a single run's. The `rows` are pooled from the
// `points`.
Json json_summary(const JobParameters& settings, const std::string& parameters,
                  const std::optional<Odds>& odds, const Results& rows, const Results& points,
                  const Performance& performance);

void write_json(const std::string& name, const Json& json);

}  // namespace ising
