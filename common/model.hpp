// What a worker must know to follow the trajectory.
#pragma once

#include <array>
#include <bit>
#include <numeric>

#include "common/lattice.hpp"

namespace ising {

// A worker takes a picture's rows from the host. A warm start is hot but for some sites that are
// cold; only scouts have it.
enum class Start { cold, hot, picture, warm };

// A spin with n opposed neighbours flips when its 32-bit uniform is below thresholds[n].
using Thresholds = std::array<std::uint64_t, 5>;
constexpr std::uint64_t certain = std::uint64_t{1} << 32;

// What a sweep consists of: perhaps a cluster step, and then local sweeps of single spins.
struct SweepPlan {
  static constexpr double cost_of_clusters = 32;  // about, in local sweeps
  static constexpr std::int64_t most_labels = (std::int64_t{1} << 31) - 1;  // sites in one stripe

  bool has_clusters = false;
  std::int64_t local_sweeps = 1;  // of a user's model, its phases
  bool measures_late = false;     // half of its sites, a half-sweep after the others

  // Halo exchanges are counted in these. Without local sweeps, measuring still needs a halo.
  std::int64_t half_sweeps() const { return std::max<std::int64_t>(1, 2 * local_sweeps); }

  // An epoch, the time between two exchanges, ends at a cluster step. These are the exchanges in
  // so many sweeps, and the least depth of the halo that needs no more of them.
  std::int64_t exchanges(std::int64_t sweeps, std::int64_t depth) const {
    return has_clusters ? sweeps * (ceil_div(half_sweeps(), depth) + 1)
                        : ceil_div(half_sweeps() * sweeps, depth);
  }
  std::int64_t evened(std::int64_t depth) const {
    return has_clusters ? ceil_div(half_sweeps(), ceil_div(half_sweeps(), depth)) : depth;
  }

  // The fewest sweeps that end on an exchange.
  std::int64_t epoch_sweeps(std::int64_t depth) const {
    return has_clusters ? 1 : depth / std::gcd(depth, half_sweeps());
  }

  // A sweep's cost in local sweeps, and the share of it that they take.
  double cost() const {
    return static_cast<double>(local_sweeps) + (has_clusters ? cost_of_clusters : 0);
  }
  double local_share() const { return static_cast<double>(local_sweeps) / cost(); }

  // The messages that follow one another while so many workers merge their clusters.
  std::int64_t merge_hops(std::size_t workers) const {
    return has_clusters ? 2 * static_cast<std::int64_t>(std::bit_width(workers - 1)) : 0;
  }

  // The most memory that a worker needs for a row. Clusters add a label and a bond for each site.
  std::int64_t row_bytes(const Lattice& lattice) const {
    return lattice.row_bytes() +
           (has_clusters ? 4 * lattice.width + 8 * ceil_div(lattice.width, 64) : 0);
  }

  void fields(auto& visit) { visit(has_clusters, local_sweeps, measures_late); }
};

// All that the trajectory depends on.
struct Model {
  Lattice lattice;
  Thresholds thresholds{};
  std::uint64_t seed = 1;
  Start start = Start::cold;
  SweepPlan plan = {};
  std::uint64_t bond_threshold = 0;  // two equal neighbours are bonded if their uniform is below it
  std::int64_t sums = 2;             // in one measurement

  // A user's model has these in place of the thresholds.
  double temperature = 0;
  std::vector<double> parameters = {};

  void fields(auto& visit) {
    visit(lattice, thresholds, seed, start, plan, bond_threshold, sums, temperature, parameters);
  }
};

}  // namespace ising
