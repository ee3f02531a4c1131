#include "paper-figures/points.hpp"

#include "paper-figures/claims.hpp"
#include "paper-figures/csv.hpp"
#include "paper-figures/experiments.hpp"
#include "tests/support/testing.hpp"

using namespace ising;
using doctest::Approx;

namespace {

Sample run(const char* experiment, const char* balance, double nominal, double repeat, double mups,
           double h, double size = 1000) {
  Sample sample;
  sample.experiment = experiment;
  sample.balance = balance;
  sample.size = size;
  sample.nominal = nominal;
  sample.repeat = repeat;
  sample.nodes = 4;
  sample.load_mode = "emulated";
  sample.mups = mups;
  sample.homogeneity = h;
  return sample;
}

}  // namespace

TEST_CASE("a point is the median of its repeats, each against its own repeat's unloaded run") {
  Samples samples;
  for (const double repeat : {0, 1, 2}) {  // the machine gets faster all the time
    samples.push_back(run("model", "off", 1, repeat, 100 * (repeat + 1), 1));
    samples.push_back(run("model", "2", 0.25, repeat, (90 - 10 * repeat * repeat) * (repeat + 1),
                          0.2 + 0.01 * repeat));
    samples.push_back(run("model", "8", 0.25, repeat, 1, 0.2));
  }
  const Points points = relative_rates(samples);
  REQUIRE(points.size() == 2);
  CHECK(points[1].series == "paper");
  CHECK(points[1].value == Approx(0.8));
  CHECK(points[1].low == Approx(0.5));
  CHECK(points[1].high == Approx(0.9));
  CHECK(points[1].x == Approx(0.21));
  CHECK(points[1].repeats == 3);
}

TEST_CASE("a speedup is against the unbalanced run under the same load, at that run's H") {
  const Points points = speedups_by_h(
      {run("speedup", "off", 1, 0, 100, 1), run("speedup", "off", 0.2, 0, 10, 0.18),
       run("speedup", "adaptive", 0.2, 0, 52, 0.3), run("speedup", "adaptive", 0.2, 1, 99, 0.3)});
  REQUIRE(points.size() == 1);
  CHECK(points[0].value == Approx(5.2));
  CHECK(points[0].x == 0.18);
}

TEST_CASE("claims hold or fail by the measurements") {
  const auto verdicts = [](double balanced, double other_size) {
    std::string found;
    for (const Claim& claim :
         judge_claims({run("model", "off", 1, 0, 100, 1), run("model", "off", 0.25, 0, 20, 0.25),
                       run("model", "2", 1, 0, 99, 1), run("model", "2", 0.25, 0, balanced, 0.25),
                       run("model", "2", 1, 0, 50, 1, 2000),
                       run("model", "8", 1, 0, other_size, 1, 2000)})) {
      found += claim.holds ? 'y' : 'n';
    }
    return found;
  };
  CHECK(verdicts(78, 60) == "yyyyy");
  CHECK(verdicts(70, 40) == "nyyyn");
}

TEST_CASE("load is real wherever each node has a CPU, and emulated only elsewhere") {
  for (const Job& job : plan_jobs({}, 2)) {
    if (job.sample.experiment == "physics") continue;
    const bool four = job.sample.experiment == "model";
    CHECK(job.sample.nodes == (four ? 4 : 2));
    CHECK(job.sample.load_mode == (four ? "emulated" : "real"));
    CHECK(std::ranges::count(job.options, four ? "--slowdown" : "--load") == 1);
  }
  for (const Job& job : plan_jobs({}, 4)) CHECK(job.sample.load_mode != "emulated");
}

TEST_CASE("any text survives runs.csv, and a row that was cut short is left out") {
  Sample sample = run("model", "off", 0.1, 0, 1.0 / 3, 1);
  sample.command = "ising-host --hostfile 'a,\"b\"\n'";
  const std::string line = sample_line(sample);
  const Samples read = parse_samples(samples_heading() + line + line.substr(0, 20));
  REQUIRE(read.size() == 1);
  CHECK(read[0].command == sample.command);
  CHECK(read[0].mups == sample.mups);
}
