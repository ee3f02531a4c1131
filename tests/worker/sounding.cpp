#include "worker/sounding.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a sounding finds the link behind a burst and a delay, and is soon over") {
  for (const double bytes_per_second : {62e3, 1.25e6, 110e6}) {
    double tokens = 3100;
    double spent = 0;
    int trips = 0;
    const Link link = sound([&](std::int64_t bytes) {
      const double free = std::min(tokens, static_cast<double>(bytes));
      tokens -= free;
      const double seconds =
          2e-4 + (static_cast<double>(bytes) - free) / bytes_per_second + (++trips == 3 ? 0.01 : 0);
      spent += seconds;
      return seconds;
    });
    CHECK(link.latency == 1e-4);
    CHECK(link.seconds_per_byte * bytes_per_second == doctest::Approx(1));
    CHECK(spent < 0.25);
  }
}
