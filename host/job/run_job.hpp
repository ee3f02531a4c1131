// A job from its first save to its exit status.
#pragma once

#include "host/cluster/virtual_machine.hpp"
#include "host/input/read_input.hpp"

namespace ising {

// With --plot, a job that is finished in its checkpoint needs no machine. This gives its results
// and its exit status, or nothing if it is any other job.
std::optional<int> draw_finished_job(const Input& input);

int run_job(Input& input, VirtualMachine& machine);

}  // namespace ising
