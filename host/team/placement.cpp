#include "host/team/placement.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "host/support/exit_status.hpp"
#include "host/support/values.hpp"

namespace ising {

std::vector<pvm::Node> place_workers(std::optional<int> wanted, std::int64_t rows,
                                     const std::vector<pvm::Node>& nodes, int local_cpus,
                                     const Slots& slots) {
  const int count = static_cast<int>(nodes.size());
  const int natural =
      count > 1 ? std::min(count, max_workers) : std::min(local_cpus, max_workers_per_node);
  const int workers = wanted.value_or(std::min(natural, static_cast<int>(rows)));
  if (workers > count * max_workers_per_node) {
    throw BadInput(fmt::format("{} workers: a node takes at most {}; use up to {} or add nodes",
                               workers, max_workers_per_node, count * max_workers_per_node));
  }
  std::vector<int> counts(count);
  int placed = 0;
  for (const bool within_slots : {true, false}) {
    for (int round = 0; round < max_workers_per_node && placed < workers; ++round) {
      for (int j = 0; j < count && placed < workers; ++j) {
        const auto given = within_slots ? slots.find(nodes[j].name) : slots.end();
        if (counts[j] == max_workers_per_node ||
            (given != slots.end() && counts[j] >= given->second))
          continue;
        ++counts[j];
        ++placed;
      }
    }
  }
  std::vector<pvm::Node> placement;
  for (int j = 0; j < count; ++j) placement.insert(placement.end(), counts[j], nodes[j]);
  return placement;
}

// A stripe is worth its halos from about a million sites, or fewer if they cost more. So a scan
// uses stripes if the lattice has that many for each worker, or for more workers than its points
// would keep busy.
bool gains_from_stripes(const PointList& job, std::int64_t point, std::int64_t workers) {
  constexpr std::int64_t most_stripes_alone = 64;  // which any worker can hold
  const Lattice lattice = job.point(point).lattice;
  const std::int64_t stripes =
      lattice.sites() / (job.physics.has_clusters() || !lattice.has_bits() ? 1 << 18 : 1 << 20);
  const std::int64_t busy = std::min(job.points() / std::ssize(job.scan.sizes), most_stripes_alone);
  return lattice.height >= workers &&
         (job.points() == 1 || (stripes >= 2 && (stripes >= workers || stripes > busy)));
}

Capacity capacity_of(const Rooms& workers, const Lattice& lattice, const SweepPlan& plan) {
  constexpr std::int64_t working_bytes = 24
                                         << 20;  // of addresses: messages, and rows held in spare
  constexpr std::int64_t halo_copies = 8;        // ghost rows and edges, also as messages
  const std::int64_t tallest = std::min(
      lattice.height, plan.has_clusters ? SweepPlan::most_labels / lattice.width : max_side);
  if (tallest * std::ssize(workers) < lattice.height) {
    throw std::runtime_error(
        fmt::format("a worker can find the clusters in at most {} of these rows; use --workers {} "
                    "or more, or choose a smaller --size",
                    tallest, ceil_div(lattice.height, tallest)));
  }
  std::map<std::string, std::int64_t> sharing;
  for (const auto& worker : workers) ++sharing[worker.first];
  Capacity capacity{{}, lattice.height};
  std::int64_t all = 0;
  for (const auto& [computer, room] : workers) {
    const std::int64_t bytes =
        std::min(room.shared / sharing[computer], (room.own - working_bytes) / 20 * 19);
    const std::int64_t rows = std::max<std::int64_t>(0, bytes / plan.row_bytes(lattice));
    const std::int64_t for_halos = rows / 32;
    capacity.rows.push_back(std::clamp<std::int64_t>(rows - for_halos, 1, tallest));
    capacity.halo =
        std::clamp<std::int64_t>(bytes / 32 / lattice.row_bytes() / halo_copies, 1, capacity.halo);
    all += capacity.rows.back();
  }
  if (all >= lattice.height) return capacity;
  const auto side = static_cast<int>(
      std::pow(0.9 * static_cast<double>(all * lattice.width), 1.0 / lattice.dimensions()));
  throw std::runtime_error(fmt::format(
      "the lattice needs {} MB of memory and its workers can hold {} MB; add nodes, "
      "raise their ulimit -v or memory limit, or stay below about --size {}",
      lattice.height * plan.row_bytes(lattice) / 1'000'000,
      all * plan.row_bytes(lattice) / 1'000'000, side - side % (side > 1000 ? 100 : 2)));
}

// A lattice that is not split may go to any worker, while the others have one too.
void check_memory(const Rooms& workers, const PointList& job, const Results& finished) {
  Room least{INT64_MAX, INT64_MAX};
  for (const auto& [computer, room] : workers) {
    const auto sharing = std::ranges::count(workers, computer, &Rooms::value_type::first);
    least = {std::min(least.shared, room.shared / sharing), std::min(least.own, room.own)};
  }
  const Rooms alone{{"", least}};
  Faults faults;
  Lattice size;
  for (std::int64_t point = 0; point < job.points(); ++point) {
    if (finished.contains(point) || job.point(point).lattice == size) continue;
    size = job.point(point).lattice;
    try {
      const bool is_split = gains_from_stripes(job, point, std::ssize(workers));
      capacity_of(is_split ? workers : alone, size, job.physics.plan());
    } catch (const std::runtime_error& error) {
      faults.push_back(fmt::format("--size {}: {}", size.text(), error.what()));
    }
  }
  refuse_if_any(faults);
}

}  // namespace ising
