// What this computer has to offer.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace ising {

std::string computer_name();
std::string architecture();  // as uname -m gives it

// The CPUs that this process may run on.
std::vector<int> allowed_cpus();

// How many of them it can keep busy, within the quota of any control group. Tests give another
// `root` for /proc and /sys.
int usable_cpus(int allowed = static_cast<int>(allowed_cpus().size()),
                const std::string& root = "");

// One hardware thread of each core, then the second of each, and so on.
std::vector<int> cores_first(std::vector<int> cpus, const std::string& root = "");

// Bytes of memory that can be taken without swapping, within the limit of any control group.
std::int64_t available_memory(const std::string& root = "");

// Bytes that this process can still map, within `ulimit -v` and `ulimit -d`.
constexpr std::int64_t unlimited = INT64_MAX;
std::int64_t available_addresses();

// The most memory that this process has held so far, in bytes.
std::int64_t peak_memory();

// The first two generations of AMD's Zen take hundreds of cycles for pdep and pext.
bool has_quick_pdep();

// Every kernel of any architecture, since a cluster may mix them.
std::vector<std::string> known_kernels();

// The kernels that this CPU can run, fastest first.
std::vector<std::string> runnable_kernels();

}  // namespace ising
