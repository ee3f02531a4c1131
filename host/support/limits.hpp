// The most that a user may ask for.
#pragma once

#include <cstdint>

namespace ising {

constexpr std::int64_t max_side = 1 << 22;
constexpr std::int64_t max_sweeps = 1'000'000'000'000'000'000;
constexpr int max_workers = 1024;
constexpr int max_workers_per_node = 256;  // pvmd watches its tasks with select()

}  // namespace ising
