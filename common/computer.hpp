// What this computer has to offer.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace ising {

std::string computer_name();

// The CPUs that this process may run on.
std::vector<int> allowed_cpus();

// Bytes of memory that can be taken without swapping, within the limit of any control group.
std::int64_t available_memory();

// The most memory that this process has held so far, in bytes.
std::int64_t peak_memory();

// Every kernel of any architecture, since a cluster may mix them.
std::vector<std::string> known_kernels();

// The kernels that this CPU can run, fastest first.
std::vector<std::string> runnable_kernels();

}  // namespace ising
