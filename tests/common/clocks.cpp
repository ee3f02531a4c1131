#include "common/clocks.hpp"

#include <sched.h>

#include "common/computer.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("the run-queue clock counts the time for which another process has the CPU") {
  if (!std::filesystem::exists("/proc/self/schedstat")) return;  // the balancer then uses wall time
  cpu_set_t all;
  REQUIRE(sched_getaffinity(0, sizeof all, &all) == 0);
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(allowed_cpus().front(), &one);
  REQUIRE(sched_setaffinity(0, sizeof one, &one) == 0);
  const Subprocess rival({{"sh", "-c", "while :; do :; done"}});
  const double wall = wall_seconds();
  const double cpu = cpu_seconds();
  const double queued = queued_seconds();
  while (cpu_seconds() < cpu + 0.1) {
  }
  const double counted = queued_seconds() - queued;
  const double without_cpu = wall_seconds() - wall - (cpu_seconds() - cpu);
  sched_setaffinity(0, sizeof all, &all);
  CHECK(counted > 0.01);
  CHECK(counted < without_cpu + 0.01);
}
