#include "worker/courtesy.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// A worker on two CPUs, which looks every 0.2 s.
struct Looker {
  explicit Looker(int place = 0) : courtesy(19, place, {0, 1}) { courtesy.look(use); }

  // Given the CPUs' worth of each since the last look.
  bool stands_back(double queued, double ordinary, double idle, bool is_crowded = false) {
    use = {use.time + 0.2,
           use.own + 0.2 * (1 - queued),
           use.queued + 0.2 * queued,
           use.ordinary + 0.2 * ordinary,
           use.idle + 0.2 * idle,
           is_crowded};
    return courtesy.look(use);
  }

  CpuUse use{100};
  Courtesy courtesy;
};

}  // namespace

TEST_CASE("ordinary programs count on the worker's own CPUs only, and nice ones do not count") {
  CpuUse use;
  use.read(
      "cpu  1230 9000 5 13\ncpu0 1000 4000 1 3 0\ncpu1 200 5000 2 4 0\ncpu2 30 0 2 6 0\nintr 7 0 "
      "0\n"
      "procs_running 4\nprocs_blocked 0\n",
      {1, 2});
  CHECK(use.ordinary == doctest::Approx(2.3));
  CHECK(use.idle == doctest::Approx(0.1));
  CHECK(use.is_crowded);
}

TEST_CASE("a worker stands back for as long as an ordinary program wants its CPU") {
  Looker worker;
  CHECK_FALSE(worker.stands_back(0.01, 1, 0));  // the owner has the other CPU
  CHECK(worker.stands_back(0.5, 1.5, 0));
  for (int i = 0; i < 10; ++i) CHECK(worker.stands_back(0, 2, 0));
  CHECK_FALSE(worker.stands_back(0, 0.1, 0));
}

TEST_CASE("it does not for the run's own workers, but does when an owner's threads keep queueing") {
  Looker worker;
  for (int i = 0; i < 10; ++i) CHECK_FALSE(worker.stands_back(0.8, 0.1, 0, true));
  CHECK_FALSE(worker.stands_back(0, 1, 0));
  for (int i = 0; i < 3; ++i) CHECK(worker.stands_back(0, 1, 0, true) == (i == 2));
}

TEST_CASE("of two workers that stand back, one takes an idle CPU") {
  Looker first(0);
  Looker second(1);
  for (Looker* worker : {&first, &second}) REQUIRE(worker->stands_back(0.5, 1, 0));
  CHECK(first.stands_back(0, 1, 1) != second.stands_back(0, 1, 1));
}
