// What the user should know about a run, and what to do about it.
#pragma once

#include <string>
#include <vector>

#include "host/output/run_result.hpp"

namespace ising {

// Reasons to distrust the physics.
std::vector<std::string> warnings(const Physics& physics, const Result& result);

// Ways to make the run faster.
std::vector<std::string> advice(const Settings& settings, const Performance& performance);

}  // namespace ising
