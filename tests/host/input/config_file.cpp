#include "host/input/given_options.hpp"

#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("config keys may have any case or underscores, and values quotes or exponents") {
  Faults faults;
  const Settings settings = read_settings(
      parse_config("SWEEPS=1e6\nMeasure_Every = '10'\njson = \"my # run.json\" # note\n--pin\n"
                   "watch = No\nresize-at = 5:400, 600\nresize_at = 9:1,999\n",
                   "f", faults),
      faults);
  CHECK(faults.empty());
  CHECK(settings.physics.sweeps == 1000000);
  CHECK(settings.physics.measure_every == 10);
  CHECK(settings.outputs.json == "my # run.json");
  CHECK(settings.team.pin);
  CHECK_FALSE(settings.outputs.watch);
  CHECK(settings.balance.resize_at.size() == 2);
}

TEST_CASE("a bad config line is refused with its file, line and cure") {
  for (const auto& one :
       std::map<std::string, std::string>{{"temperature = 2,269", "decimal point"},
                                          {"temprature = 2", "did you mean temperature"},
                                          {"size 64", "name = value"},
                                          {"[physics]", "name = value"},
                                          {"json = \"a", "close them"},
                                          {"json =", "empty"},
                                          {"sweeps = 1,000", "whole number"},
                                          {"seed = 2", "contradicts run.conf:1"},
                                          {"config = other", "command line"}}) {
    Faults faults;
    read_settings(parse_config("seed = 1\r\n\r\n" + one.first, "run.conf", faults), faults);
    REQUIRE_MESSAGE(faults.size() == 1, one.first);
    CHECK(faults[0].starts_with("run.conf:3: "));
    CHECK_MENTIONS(faults[0], one.second);
  }
}
