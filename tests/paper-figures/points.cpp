#include "paper-figures/points.hpp"

#include <utility>

#include "host/support/text_file.hpp"
#include "paper-figures/claims.hpp"
#include "paper-figures/communication_model.hpp"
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
  sample.mups = sample.steady_mups = mups;
  sample.homogeneity = h;
  return sample;
}

}  // namespace

TEST_CASE("a point is the median of its repeats, each against its own repeat's unloaded run") {
  Samples samples;
  for (const double repeat : {0, 1, 2}) {  // the machine gets faster all the time
    samples.push_back(run("model", "off", 1, repeat, 100 * (repeat + 1), 1));
    samples.push_back(run("model", "8", 0.25, repeat, (90 - 10 * repeat * repeat) * (repeat + 1),
                          0.2 + 0.01 * repeat));
    samples.push_back(run("model", "32", 0.25, repeat, 1, 0.2));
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

TEST_CASE("claims hold or fail by the measurements, and the paper's ask less than ours") {
  const auto verdicts = [](double balanced, Claims (*judge)(const Samples&), int repeats = 3) {
    Samples samples;
    for (int i = 0; i < repeats; ++i) {
      samples.insert(samples.end(),
                     {run("model", "off", 1, i, 100, 1), run("model", "off", 0.25, i, 20, 0.25),
                      run("model", "8", 1, i, 99, 1), run("model", "8", 0.25, i, balanced, 0.25)});
    }
    std::string found;
    for (const Claim& claim : judge(samples)) found += "nyd-"[static_cast<int>(claim.judgement)];
    return found;
  };
  CHECK(verdicts(78, papers_claims) == "yyy");
  CHECK(verdicts(78, stricter_tests) == "yyy");
  CHECK(verdicts(70, papers_claims) == "yyy");
  CHECK(verdicts(70, stricter_tests) == "nyy");
  CHECK(verdicts(30, papers_claims) == "nyy");
  CHECK(verdicts(30, papers_claims, 1) == "n-y");
  CHECK(verdicts(70, stricter_tests, 1) == "---");
}

TEST_CASE("a speedup far above 1/H is called disturbed, and not a success") {
  const auto judgement = [](double speedup) {
    Samples samples;
    for (int i = 0; i < 3; ++i) {
      for (const bool balanced : {false, true}) {
        samples.push_back(
            run("speedup", balanced ? "adaptive" : "off", 0.2, i, balanced ? speedup : 1, 0.2));
        samples.back().setting = "fast";
      }
    }
    return stricter_tests(samples).at(0).judgement;
  };
  CHECK(judgement(4) == Judgement::no);
  CHECK(judgement(5.4) == Judgement::yes);
  CHECK(judgement(7.2) == Judgement::disturbed);
}

TEST_CASE("the model with communication comes from the runs of costs, and from no point") {
  Samples samples{run("model", "8", 0.25, 0, 1, 0.25)};
  for (const char* cost : {"exchange", "decision", "resize"}) {
    samples.push_back(run("costs", "", 1, 0, 0, 1));
    samples.back().setting = cost;
  }
  samples[1].computing_ms = 1.26;  // 63 rows of the 250
  samples[1].overhead_ms = 0.2;
  samples[2].overhead_ms = 0.6;
  samples[3].resize_ms = 2;
  const Costs costs = costs_at(samples, 1000).value();
  CHECK(costs.steady_rate(0.25, 0) == Approx(1e3 / (25 + 0.2)));
  CHECK(rates(samples, 1000).at(0).predicted.value() == Approx(1e3 / (6.25 + 0.2 + 0.05)));
  CHECK(costs.whole_rate(0.25, 8, 100) == Approx(1e5 / (8 * 25 + 92 * 6.25 + 100 * 0.25 + 2)));
  CHECK_FALSE(costs_at(samples, 2000));
}

TEST_CASE("load is real wherever each node has a CPU, and at fixed rates only elsewhere") {
  const auto is_past_the_paper = [](const Sample& run) {
    return run.experiment == "scaling" || run.experiment == "moving";
  };
  for (const PlannedRun& job : plan_jobs({}, {2, 30000, 300, 30})) {
    const Sample& run = job.sample;
    if (run.experiment == "scan") continue;
    const bool two =
        run.experiment == "blindness" || run.setting == "fast" || run.setting == "slow";
    if (!is_past_the_paper(run)) CHECK(run.nodes == (two ? 2 : 4));
    CHECK(run.load_mode == (two ? "real" : "emulated"));
    CHECK(std::ranges::count(job.options, two ? "--load" : "--node-rate") == 1);
  }
  for (const PlannedRun& job : plan_jobs({}, {4, 30000, 300, 30})) {
    CHECK((job.sample.load_mode == "emulated") == is_past_the_paper(job.sample));
  }
}

TEST_CASE("on a shared CPU, the slow code has the paper's four nodes, and each run has its twin") {
  int twins = 0;
  for (const PlannedRun& job : plan_jobs({}, {2, 30000, 300, 30, true})) {
    REQUIRE(job.twin.size() == (job.sample.setting == "slow" ? 1 : 0));
    for (const PlannedRun& planned : job.twin) {
      Sample twin = planned.sample;
      ++twins;
      CHECK(twin.nodes == 4);
      CHECK(twin.load_mode == "shared");
      CHECK(std::exchange(twin.balance, "off") == "paper");
      CHECK(twin.same_run(job.sample));
    }
  }
  CHECK(twins == 15);
}

TEST_CASE("rates on a shared CPU are shares of its fast nodes', at the unbalanced run's H") {
  Samples samples{run("speedup", "off", 0.25, 0, 8, 0.26),
                  run("speedup", "paper", 0.25, 0, 30, 0.3)};
  for (Sample& sample : samples) sample.load_mode = "shared", sample.node_mups = 10;
  const Points points = shared_rates(samples);
  REQUIRE(points.size() == 2);
  CHECK(points[0].value == Approx(0.2));
  CHECK(points[1].value == Approx(0.75));
  CHECK(points[1].x == 0.26);
}

TEST_CASE("the Binder crossing is the median of those that the host has reported") {
  Samples samples{
      {.experiment = "scan", .setting = "", .balance = "off", .size = 64, .nominal = 2}};
  CHECK_FALSE(binder_crossing(samples));
  for (const double t : {2.3, 2.25, 2.26})
    samples.push_back({.experiment = "crossing",
                       .setting = "",
                       .balance = "off",
                       .size = 64,
                       .nominal = t,
                       .binder = t / 4});
  CHECK(binder_crossing(samples).value_or(Point{}).x == 2.26);
  CHECK(binder_crossing(samples).value_or(Point{}).value == 0.565);
}

TEST_CASE("no two planned runs can be taken for each other") {
  const std::vector<PlannedRun> jobs = plan_jobs({}, {2, 30000, 300, 30});
  for (const PlannedRun& job : jobs) {
    CHECK(std::ranges::count_if(jobs, [&](const PlannedRun& other) {
            return other.sample.same_run(job.sample);
          }) == 1);
  }
}

TEST_CASE("the runs.csv of protocol 1 is read whole, and its runs meet no newer ones") {
  Samples samples = parse_samples(file_text("tests/data/version-1.runs.csv"));
  CHECK(of_newest_protocol(samples).size() == 302);
  CHECK(rates(samples, 2000).size() == 25);
  const Points speedups = speedups_by_h(samples);
  CHECK(speedups.at(0).series == "adaptive-fast");
  CHECK(speedups.at(0).value == Approx(6.9).epsilon(0.01));
  samples.push_back(run("model", "off", 1, 0, 100, 1));
  CHECK(of_newest_protocol(samples).size() == 1);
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
