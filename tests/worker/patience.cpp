#include "worker/patience.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a worker is behind by its own busy time, and then says so again and again") {
  Patience patience(Sweep{.neighbours = {}, .patience = 1}, 100);
  CHECK_FALSE(patience.look({.computing = 0.25, .exchanging = 5}, 105));
  CHECK(patience.next_look() == 105.75);
  CHECK(patience.look({.cpu = 0.1, .queued = 0.9}, 106));
  CHECK_FALSE(patience.look({.computing = 1.1}, 106.1));
  CHECK(patience.look({.computing = 1.25}, 106.25));
  CHECK(Patience(Sweep{}, 100).next_look() == HUGE_VAL);
}

TEST_CASE("one freeze is no reason to say so") {
  Patience patience(Sweep{.neighbours = {}, .patience = 1}, 100);
  CHECK_FALSE(patience.look({.computing = 9}, 109));
  CHECK(patience.look({.computing = 9.25}, 109.25));
}
