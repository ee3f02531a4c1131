// The parts of make check-errors. Each prints its table, and returns whether all its limits hold.
#pragma once

#include <atomic>
#include <cstdint>
#include <thread>
#include <vector>

#include "common/computer.hpp"

namespace ising {

bool check_coverage(int rounds, std::uint64_t seed);
bool check_targets(int rounds, std::uint64_t seed);
bool check_scaling(int rounds, std::uint64_t seed);
bool check_grids(int rounds, std::uint64_t seed);
bool check_replicas(int rounds, std::uint64_t seed);
bool check_models(int rounds, std::uint64_t seed);

// Calls work(i) for each i below `count`, on all CPUs.
void in_parallel(std::size_t count, auto work) {
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads(usable_cpus());
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (std::size_t i = next++; i < count; i = next++) work(i);
    });
  }
}

}  // namespace ising
