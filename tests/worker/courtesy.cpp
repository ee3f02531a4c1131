#include "worker/courtesy.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("ordinary programs count on the worker's own CPUs only, and nice ones do not count") {
  const CpuUse use = CpuUse::read(
      "cpu  1230 9000 5\ncpu0 1000 4000 1\ncpu1 200 5000 2\ncpu2 30 0 2\nintr 7 0 0\n"
      "procs_running 5\nprocs_blocked 9\n",
      {1, 2});
  CHECK(use.ordinary == doctest::Approx(2.3));
  CHECK(use.queueing == 2);
}

TEST_CASE("workers leave the CPUs that others use, and those that they may be queueing for") {
  CHECK(cpus_wanted({10, 0}, {10.1, 0}, 1) == 0);
  CHECK(cpus_wanted({10, 30}, {10.1, 30}, 1) == 0);  // the run's own workers, on too few CPUs
  CHECK(cpus_wanted({10, 0}, {12.1, 0}, 2) == 1);
  CHECK(cpus_wanted({10, 1}, {10.5, 1}, 1) == 2);
  CHECK(cpus_wanted({10, 8}, {14, 8}, 1) ==
        12);  // an owner's eight threads have half of eight CPUs
  CHECK(cpus_wanted({10, -2}, {13, 5}, 1) == 3);  // one sample of a queue proves nothing
}

TEST_CASE("a worker that is not nice never stands back") {
  Courtesy courtesy(0, 1000);
  CHECK(courtesy.pause() == 0);
}
