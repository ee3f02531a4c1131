#include "host/support/subprocess.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE(
    "a child takes and gives more than a pipe holds, and one that stops reading does no harm") {
  const std::string text(3'000'000, 'x');
  Subprocess cat({{"cat"}});
  cat.type(text);
  CHECK((cat.wait(60).output == text));
  Subprocess deaf({{"sh", "-c", "echo why >&2; exit 7"}});
  deaf.type(text);
  const Outcome outcome = deaf.wait(60);
  CHECK(outcome.status == 7);
  CHECK(outcome.errors == "why\n");
  CHECK(Subprocess({{"sleep", "60"}}).let_go(0.01).status == -1);
  CHECK_MENTIONS(Subprocess({{"/no/such"}}).wait(60).errors, "cannot run /no/such: No such file");
}
