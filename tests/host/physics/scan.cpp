#include "host/physics/scan.hpp"

#include <set>

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("no two points of neighbouring scans share a seed, and a finer scan keeps them") {
  Scan scan{{{8, 8}, {8, 16}, {16, 8}}, {}};
  for (int i = 0; i < 100; ++i) scan.temperatures.push_back(2 + i / 100.0);
  std::set<std::uint64_t> seeds;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    for (std::int64_t point = 0; point < scan.points(); ++point)
      seeds.insert(scan.point(point, {.seed = seed}).seed);
  }
  CHECK(seeds.size() == 30000);
  CHECK(*seeds.rbegin() < 1'000'000'000'000'000U);
  CHECK(Scan{{{16, 8}}, {2.5}}.point(0, {}).seed == scan.point(250, {}).seed);
  CHECK(Scan{{{16, 16}}, {2.1}}.point(0, {}).seed ==
        27277846505727U);  // a seed keeps its trajectory
}
