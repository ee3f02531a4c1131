#include "host/input/temperatures.hpp"

#include <fmt/format.h>

#include "host/input/option_values.hpp"
#include "host/physics/ising/exact_solution.hpp"
#include "host/support/values.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

static std::vector<double> scan_of(const std::string& text) {
  return parse_scan(text, critical_temperature);
}

TEST_CASE("a scan's temperatures are the decimals that a user would type, with both ends") {
  CHECK(scan_of("2.1:2.4:0.1") == std::vector{2.1, 2.2, 2.3, 2.4});
  CHECK(scan_of("3:2:-0.3") == std::vector{3.0, 2.7, 2.4, 2.1});
  CHECK(scan_of("2:2:1") == std::vector{2.0});
  CHECK(scan_of("2.5,critical") == std::vector{2.5, critical_temperature});
  CHECK(scan_of("0.001:10:1e-3").size() == 10000);
  Dice dice(50);
  for (int trial = 0; trial < 500; ++trial) {
    const std::int64_t from = dice.between(1, 9'000'000);
    const std::int64_t step = dice.between(1, trial % 2 == 0 ? 9 : 90000);
    const std::int64_t steps = dice.between(0, 40);
    const std::int64_t decimals = dice.between(0, 9);
    const auto typed = [&](std::int64_t digits) { return fmt::format("{}e-{}", digits, decimals); };
    std::vector<double> wanted(steps + 1);
    for (int i = 0; i <= steps; ++i) wanted[i] = parse_real(typed(from + i * step));
    CHECK(scan_of(typed(from) + ":" + typed(from + steps * step) + ":" + typed(step)) == wanted);
  }
}

TEST_CASE("a scan that cannot be meant is refused") {
  for (const char* bad : {"3:2:0.1", "2:3:-0.1", "2:3:0", "1:2:1e-4", "1:2:1e-300", "2:3",
                          "0:1:0.5", "2,2.0", "2,", "", "1:2:nan"})
    CHECK_THROWS_AS_MESSAGE(scan_of(bad), BadValue, bad);
  CHECK_THROWS_AS(parse_sizes("16,16x16", built_in_theory()), BadValue);
}

TEST_CASE("a scan may list ranges and values, which may overlap") {
  CHECK(scan_of("2.2:2.3:0.05,2.27") == std::vector{2.2, 2.25, 2.3, 2.27});
  CHECK(scan_of("2:3:0.5,2.25:2.75:0.25") == std::vector{2.0, 2.5, 3.0, 2.25, 2.75});
}

TEST_CASE("a doubtful range is refused with the syntax, and 2,27 gets a remark") {
  for (const char* typed :
       {"2.1:2.4:6", "2.1:0.02:2.4", "3:-0.1:2", "0:4:0.5", "3:2:0.1", "2,1:2,4:0,1"})
    CHECK_THROWS_WITH_MESSAGE(scan_of(typed), doctest::Contains("write FROM:TO:STEP"), typed);
  CHECK(doubt_about_scan("2,27").ends_with("T = 2 and 27; for a decimal point, write 2.27"));
  for (const char* sound : {"2,3", "1,2,3,4", "2:2:1", "2.5,10", "2", "2,2.5"})
    CHECK_MESSAGE(doubt_about_scan(sound) == "", sound);
}
