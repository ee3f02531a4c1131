// Whole jobs in which workers are hopelessly slow, or frozen. No test here has a stopwatch: a job
// that waited for such a worker would outlast the time limit.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <unistd.h>

#include <csignal>

#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

namespace {

// In the order of their numbers.
std::vector<pid_t> workers_of(const Sandbox& box, std::size_t count) {
  REQUIRE(eventually([&] { return box.processes("ising-worker").size() == count; }));
  std::vector<pid_t> workers = box.processes("ising-worker");
  std::ranges::sort(workers);
  return workers;
}

JsonReader summary_at_exit(Subprocess& host, int status) {
  const Outcome outcome = host.wait(time_limit);
  REQUIRE_MESSAGE(outcome.status == status, outcome.errors);
  JsonReader summary(outcome.output);
  CHECK(summary.number("recoveries") == 0);
  return summary;
}

}  // namespace

TEST_CASE("workers that all but stop hand their rows over in mid-order, and no bit changes") {
  const Sandbox box;
  for (const auto& [slow, halo, update] :
       {std::tuple<std::string, int, std::string>{"x.", 1, "metropolis"},
        {".x", 3, "metropolis"},
        {".x.x.", 2, "metropolis"},
        {".xxx.", 3, "metropolis"},
        {"x..xx", 1, "metropolis"},
        {"x.", 4, "swendsen-wang"},
        {"xx..x", 3, "swendsen-wang"}}) {
    const std::string physics =
        "--size 200x120 --start hot --sweeps 240 --series s.csv --snapshot s.pbm --update " +
        update;
    box.summary(words(physics + " --workers 1"));
    const std::string expected = box.read("s.csv") + box.read("s.pbm");
    // Were the nodes so fast that messages set the pace, most would be parked beforehand.
    std::vector<double> rates(
        slow.size(), (update == "metropolis" ? 24.0 : 4.0) / static_cast<double>(slow.size()));
    const std::string before = fmt::format("{}", fmt::join(rates, ","));
    for (std::size_t i = 0; i < slow.size(); ++i) rates[i] /= slow[i] == 'x' ? 100 : 1;
    const std::string options = fmt::format(
        " --halo {} --node-rate {} --node-rate-at 100:{} --trace t.csv --balance-log b.csv", halo,
        before, fmt::join(rates, ","));
    INFO(physics, options);
    // A worker that is in the last epoch of its orders just finishes them. And on a busy computer,
    // another may really stall, and hand its rows over first.
    const std::string reason = fmt::format("parking worker {}", slow.find('x') + 1);
    bool has_handed_over = false;
    for (int attempt = 0; attempt < 4 && !has_handed_over; ++attempt) {
      const JsonReader summary = box.summary(words(physics + options));
      CHECK((box.read("s.csv") + box.read("s.pbm") == expected));
      CHECK(summary.number(fmt::format("workers/{}/rows", slow.find('x'))) < 2);
      CHECK(summary.number(fmt::format("workers/{}/peak_bytes", slow.find('x'))) > 1e6);
      has_handed_over = box.read("t.csv").find(",handover,") != std::string::npos &&
                        box.read("b.csv").find(reason) != std::string::npos;
    }
    CHECK_MESSAGE(has_handed_over, box.read("b.csv"));
  }
}

TEST_CASE("no kind of job waits for a node that needs minutes for a sweep") {
  const Sandbox box;
  for (const std::string job :
       {"--size 1000 --sweeps 20 --scan 2", "--size 2048 --sweeps 4 --scan 2:3:0.2",
        "--size 512 --sweeps 20 --scan 2:3:0.2 --checkpoint c --overwrite --checkpoint-every 0",
        "--size 256 --sweeps 4 --scan 2:3:0.2 --update swendsen-wang --recover off"}) {
    INFO(job);
    box.summary(words(job + " --workers 1 --table calm.csv --overwrite"));
    const JsonReader summary =
        box.summary(words(job + " --node-rate 0.001,400,0.001 --table t.csv --overwrite"));
    CHECK((box.read("t.csv") == box.read("calm.csv")));
    CHECK(summary.number("recoveries") == 0);
  }
}

TEST_CASE("a lone worker that all but stops loses its run to a parked one") {
  const Sandbox box;
  const std::string physics = "--size 64 --start hot --sweeps 60000 --series s.csv ";
  box.summary(words(physics + "--workers 1"));
  const std::string expected = box.read("s.csv");
  const JsonReader summary =
      box.summary(words(physics + "--node-rate 1500,700 --node-rate-at 30000:0.001,700"));
  CHECK(summary.number("workers/1/rows") == 64);
  CHECK((box.read("s.csv") == expected));
}

TEST_CASE("a frozen worker's point is run again elsewhere, and the others are saved meanwhile") {
  const Sandbox box;
  const std::string scan = "--scan 2,3,4 --size 64 --sweeps 20000 ";
  box.summary(words(scan + "--table calm.csv"));
  Subprocess host(box.host(words(scan + "--node-rate 3x100 --worker-timeout 1000 --table t.csv "
                                        "--json - --checkpoint c --checkpoint-every 0.05")));
  REQUIRE(eventually([&] { return !box.read("c").empty(); }));
  kill(workers_of(box, 3)[0], SIGSTOP);
  for (int saves = 0; saves < 3; ++saves) {
    const std::string saved = box.read("c");
    CHECK(eventually([&] { return box.read("c") != saved; }));
  }
  CHECK(summary_at_exit(host, 0).number("workers/0/points") == 0);
  CHECK((box.read("t.csv") == box.read("calm.csv")));
}

TEST_CASE("a stop waits for no hopeless worker, and the job goes on from its last saves") {
  for (const std::string job : {"--size 200x120 --scan 2", "--size 64 --scan 2,3"}) {
    INFO(job);
    const Sandbox box;
    const std::string physics = job + " --start hot --sweeps 4000 ";
    Subprocess host(box.host(words(
        physics +
        "--node-rate 2x5 --worker-timeout 1000 --json - --checkpoint c --checkpoint-every 0.05")));
    for (int saves = 0; saves < 3; ++saves) {
      const std::string saved = box.read("c");
      REQUIRE(eventually([&] { return box.read("c") != saved; }));
    }
    kill(workers_of(box, 2)[1], SIGSTOP);
    usleep(200'000);
    host.signal(SIGINT);
    summary_at_exit(host, 3);
    box.summary(words("--resume c --table t.csv"));
    box.summary(words(physics + "--table calm.csv"));
    CHECK((box.read("t.csv") == box.read("calm.csv")));
  }
}

TEST_CASE("a worker that holds nothing may freeze or die, even with --recover off") {
  for (const std::string job : {"--size 200x120 --scan 2 --node-rate 20,20,0.001",
                                "--size 64 --scan 2,3 --node-rate 3x10"}) {
    for (const int signal : {SIGSTOP, SIGKILL}) {
      INFO(job, " ", signal);
      const Sandbox box;
      Subprocess host(box.host(
          words(job + " --sweeps 3500 --worker-timeout 1 --recover off --json - --table t.csv")));
      REQUIRE(eventually([&] { return !box.read("t.csv").empty(); }));
      kill(workers_of(box, 3)[2], signal);
      summary_at_exit(host, 0);
      box.summary(words(job.substr(0, job.find("--node-rate")) + "--sweeps 3500 --table calm.csv"));
      CHECK((box.read("t.csv") == box.read("calm.csv")));
    }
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
  kill(workers_of(box, 3)[1], SIGSTOP);
  CHECK(eventually(
      [&] { return !host->running() || std::ranges::count(box.read("live.csv"), '\n') > 4000; }));
  host->signal(SIGTERM);
  const JsonReader summary = summary_at_exit(*host, 3);
  CHECK(summary.number("workers/0/rows") > summary.number("workers/2/rows"));
}
