#include "host/cluster/placement.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/support/exit_status.hpp"
#include "host/support/values.hpp"

namespace ising {

std::vector<pvm::Node> place_workers(std::optional<int> wanted, std::int64_t rows,
                                     const std::vector<pvm::Node>& nodes, int local_cpus) {
  const int count = static_cast<int>(nodes.size());
  const int natural =
      count > 1 ? std::min(count, max_workers) : std::min(local_cpus, max_workers_per_node);
  const int workers = wanted.value_or(std::min(natural, static_cast<int>(rows)));
  if (workers > count * max_workers_per_node) {
    throw BadInput(fmt::format("{} workers: a node takes at most {}; use up to {} or add nodes",
                               workers, max_workers_per_node, count * max_workers_per_node));
  }
  std::vector<pvm::Node> placement;
  for (int j = 0; j < count; ++j) {
    placement.insert(placement.end(), workers / count + (j < workers % count ? 1 : 0), nodes[j]);
  }
  return placement;
}

void check_memory(const Lattice& lattice, int workers, std::int64_t available_bytes) {
  constexpr std::int64_t bytes_per_worker = 2 << 20;
  const std::int64_t needed = lattice.height * lattice.row_bytes() + workers * bytes_per_worker;
  if (needed <= available_bytes) return;
  const double side = std::sqrt(0.9 * 8 * static_cast<double>(available_bytes));
  throw BadInput(fmt::format(
      "--size {}x{}: needs {} MB of memory and this computer has {} MB free; add nodes, or stay "
      "below about --size {}",
      lattice.width, lattice.height, needed / 1'000'000, available_bytes / 1'000'000,
      std::llround(side / 1000) * 1000));
}

}  // namespace ising
