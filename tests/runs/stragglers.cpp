// Whole runs in which a worker falls far behind, and is parked.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <csignal>

#include "tests/support/sandbox.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a worker that all but stops hands its rows over in mid-order, and no bit changes") {
  const Sandbox box;
  for (const auto& [workers, slow, halo, has_clusters] : {std::array{2, 0, 1, 0},
                                                          {2, 1, 3, 0},
                                                          {3, 1, 2, 0},
                                                          {4, 3, 1, 0},
                                                          {5, 2, 3, 0},
                                                          {2, 0, 4, 1},
                                                          {5, 2, 3, 1}}) {
    const std::string physics = fmt::format(
        "--size 200x120 --start hot --sweeps 240 --series s.csv --snapshot s.pbm --update {} ",
        has_clusters == 1 ? "swendsen-wang" : "metropolis");
    box.summary(words(physics + "--workers 1"));
    const std::string expected = box.read("s.csv") + box.read("s.pbm");
    // Were the nodes so fast that messages set the pace, most would be parked beforehand.
    std::vector<double> rates(workers, (has_clusters == 1 ? 4.0 : 24.0) / workers);
    const std::string before = fmt::format("{}", fmt::join(rates, ","));
    rates[slow] /= 200;
    const std::string options = fmt::format(
        "--halo {} --node-rate {} --node-rate-at 100:{} --trace t.csv --balance-log b.csv", halo,
        before, fmt::join(rates, ","));
    INFO(options);
    // If noise has put an ordinary resize behind the same orders, the worker has to finish them.
    bool has_handed_over = false;
    for (int attempt = 0; attempt < 4 && !has_handed_over; ++attempt) {
      const JsonReader summary = box.summary(words(physics + options));
      CHECK((box.read("s.csv") + box.read("s.pbm") == expected));
      CHECK(summary.number(fmt::format("workers/{}/rows", slow)) == 0);
      CHECK(summary.number(fmt::format("workers/{}/peak_bytes", slow)) > 1e6);
      has_handed_over = box.read("t.csv").find(",handover,") != std::string::npos;
    }
    CHECK(has_handed_over);
    const std::string reason = fmt::format("parking worker {}", slow + 1);
    CHECK_MENTIONS(box.read("b.csv"), reason);
  }
}

TEST_CASE(
    "a parked worker may freeze: no resize, save or ending waits for it or takes it for dead") {
  const Sandbox box;
  const auto host =
      box.start_sweeping(words("--size 200x120 --sweeps 1e15 --node-rate 20,0.01,20 --stripes "
                               "59,2,59 --worker-timeout 1 --json - "
                               "--checkpoint c --checkpoint-every 0.1 --balance-log b.csv "
                               "--recover off --node-rate-at 3000:20,0.01,5"));
  REQUIRE(eventually([&] { return box.read("b.csv").find(",2,0,0,") != std::string::npos; }));
  std::vector<pid_t> workers = box.processes("ising-worker");
  REQUIRE(workers.size() == 3);
  std::ranges::sort(workers);
  kill(workers[1], SIGSTOP);
  CHECK(eventually(
      [&] { return !host->running() || std::ranges::count(box.read("live.csv"), '\n') > 4000; }));
  host->signal(SIGTERM);
  const Outcome outcome = host->wait(time_limit);
  REQUIRE_MESSAGE(outcome.status == 3, outcome.errors);
  const JsonReader summary(outcome.output);
  CHECK(summary.number("workers/0/rows") > summary.number("workers/2/rows"));
}
