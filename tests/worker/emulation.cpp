#include "worker/emulation.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("u updates take u / R microseconds in all, however the sleeps overshoot") {
  Dice dice(30);
  Emulation emulation;
  CHECK(emulation.sleep_after(1e6, 1, 1) == 0);
  emulation.set({.mups = 50});
  double updates = 0;
  double seconds = 0;
  for (int step = 0; step < 1000; ++step) {
    const double some = 1e5 * dice.uniform();
    const double sleep = emulation.sleep_after(some, some / 1e9, some / 1e9);
    const double slept = sleep > 0 ? sleep + 1e-3 * dice.uniform() : 0;
    emulation.slept(slept);
    updates += some;
    seconds += some / 1e9 + slept;
    REQUIRE(std::abs(seconds - updates / 50e6 - 0.5e-3) < 0.501e-3);
  }
}

TEST_CASE("what one order oversleeps is made up for, but no order beats the rate by over a tenth") {
  Dice dice(40);
  Emulation emulation;
  emulation.set({.mups = 50});
  double lost = 0;  // seconds
  for (int order = 0; order < 1000; ++order) {
    const double updates = 1e5 * dice.uniform();
    const double overslept = order % 100 == 0 ? 4e-3 : 0;
    emulation.begin_order();
    const double slept = emulation.sleep_after(updates, 0, 0) + overslept;
    emulation.slept(slept);
    REQUIRE(slept >= 0.899 * updates / 50e6);
    lost += slept - updates / 50e6;
  }
  CHECK(std::abs(lost) < 1e-9);
}
