// The points of a job: one independent run for each size, temperature and replica. The replicas of
// a size and temperature make one *row* of the results.
#pragma once

#include <bit>
#include <vector>

#include "host/physics/parameters.hpp"

namespace ising {

constexpr std::int64_t most_points = 10'000;

struct Scan {
  std::vector<Lattice> sizes;
  std::vector<double> temperatures;
  bool hashes_seeds = true;  // a single run has the user's own

  std::int64_t points() const { return std::ssize(sizes) * std::ssize(temperatures); }

  // Points count through the temperatures first. A point's seed is a hash of the scan's, its size
  // and its temperature: so no two scans share a seed by accident, and a finer scan has the coarser
  // one's rows. It has 48 bits, which awk and spreadsheets keep whole.
  Physics point(std::int64_t number, Physics physics) const {
    physics.lattice = sizes[number / std::ssize(temperatures)];
    physics.temperature = temperatures[number % std::ssize(temperatures)];
    if (!hashes_seeds) return physics;
    std::uint64_t hash = 0;
    for (const std::uint64_t part :
         {physics.seed,
          static_cast<std::uint64_t>(physics.lattice.width << 32 | physics.lattice.height),
          std::bit_cast<std::uint64_t>(physics.temperature)}) {
      hash = mixed(hash ^ part);
    }
    for (const std::int64_t side : physics.lattice.between)
      hash = side > 1 ? mixed(hash ^ side) : hash;
    physics.seed = hash >> 16;
    return physics;
  }

  // One step of the generator SplitMix64 (Steele, Lea and Flood, 2014).
  static std::uint64_t mixed(std::uint64_t bits) {
    bits += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
  }
};

struct PointList {
  Physics physics;  // what they have in common, with the largest size
  Scan scan = {{physics.lattice}, {physics.temperature}, false};

  std::int64_t rows() const { return scan.points(); }
  Physics row(std::int64_t number) const { return scan.point(number, physics); }

  // A row's replicas follow each other. The first has the row's own seed.
  std::int64_t points() const { return rows() * physics.replicas; }
  Physics point(std::int64_t number) const {
    Physics own = row(number / physics.replicas);
    own.replica = number % physics.replicas;
    if (own.replica > 0) own.seed = Scan::mixed(Scan::mixed(own.seed) ^ own.replica) >> 16;
    return own;
  }
};

}  // namespace ising
