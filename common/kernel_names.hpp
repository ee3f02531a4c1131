// The update kernels by name, and which of them a CPU can run. The host checks options against
// this list; each worker chooses from it for its own CPU.
#pragma once

#include <string>
#include <vector>

namespace ising {

// Every kernel of any architecture, since a cluster may mix them.
std::vector<std::string> known_kernels();

// The kernels that this CPU can run, fastest first.
std::vector<std::string> runnable_kernels();

}  // namespace ising
