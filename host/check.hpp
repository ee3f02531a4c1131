// --check and --dry-run: looking at a set-up without simulating.
#pragma once

#include "host/input/read_input.hpp"

namespace ising {

// Tries a worker on each node of the machine that this task is enrolled in. Returns the exit
// status.
int check_nodes(const Settings& settings, const Words& absent);

// What a run would do.
std::string dry_run_text(const Input& input);

}  // namespace ising
