// Whole runs: chains that are stuck get a warning, and sound ones get none.
#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a chain that is stuck, or far from the exact values, gets a warning with the cure") {
  const Sandbox box;
  for (const auto& one : std::map<std::string, std::string>{
           {"--temperature 0.2 --start hot --seed 2", "--start cold"},
           {"--temperature 0.55 --start hot --seed 2", "--start cold"},
           {"--temperature 1e12", "--update heatbath"},
           {"--temperature 1e12 --start hot", "does not explore"}}) {
    INFO(one.first);
    CHECK_MENTIONS(
        box.summary(words("--size 64 --sweeps 20000 --thermalize 10000 --workers 1 " + one.first))
            .text("warnings"),
        one.second);
  }
}

TEST_CASE("sound runs get no warning, from the deep cold to the heat") {
  const Sandbox box;
  int seed = 0;
  for (const std::string temperature :
       {"0.01", "0.2", "0.4", "0.45", "0.5", "0.6", "0.8", "1.5", "critical", "3", "10"}) {
    for (const std::string update : {"metropolis", "heatbath"}) {
      const std::string options =
          "--size 16 --sweeps 60000 --thermalize 2000 --workers 1 --temperature " + temperature +
          " --update " + update + " --seed " + std::to_string(++seed);
      CHECK_MESSAGE(box.summary(words(options)).text("warnings") == "[]", options);
    }
  }
}
