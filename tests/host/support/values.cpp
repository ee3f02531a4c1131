#include "host/support/values.hpp"

#include "host/support/subprocess.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("any 64-bit count is read back exactly, also with an exponent") {
  Dice dice(15);
  for (int trial = 0; trial < 1000; ++trial) {
    const std::uint64_t number = dice.bits() >> dice.between(0, 63);
    const std::string digits = std::to_string(number);
    REQUIRE(parse_unsigned(digits) == number);
    REQUIRE(parse_unsigned(digits.substr(0, 1) + "." + digits.substr(1) + "e" +
                           std::to_string(digits.size() - 1)) == number);
  }
}

TEST_CASE("a shell reads a quoted line as the words that it was made from") {
  const Words awkward{"a b", "it's", "$(echo x)", "", "*", "\\", "\n"};
  const Outcome outcome =
      Subprocess({{"sh", "-c", "printf '<%s>' " + shell_line(awkward)}}).wait(30);
  CHECK(outcome.output == "<a b><it's><$(echo x)><><*><\\><\n>");
}

TEST_CASE("users' text cannot break a message's line or steer the terminal") {
  CHECK(printable("a\nb\033[2J") == "a?b?[2J");
  CHECK(printable(std::string(5000, 'x')).size() < 300);
}
