// Whole runs within ulimit. AddressSanitizer needs more addresses than any such limit leaves.
#ifndef __SANITIZE_ADDRESS__
#include "tests/support/cluster.hpp"
#include "tests/support/testing.hpp"

using namespace ising;

TEST_CASE("a worker needs addresses for its own stripe, and not for the lattice") {
  const Outcome outcome =
      Sandbox().shell("ulimit -v 200000; ./ising-host --size 40000 --workers 8 --sweeps 1");
  CHECK_MESSAGE(outcome.status == 0, outcome.errors);
}

TEST_CASE("the host's peak memory leaves out that of the program that started it") {
  const Outcome outcome = Sandbox().shell(
      "held=$(printf %32000000s x); exec ./ising-host --size 16 --sweeps 10 --json -");
  CHECK(JsonReader(outcome.output).number("performance/host_peak_bytes") > 1e6);
  CHECK(JsonReader(outcome.output).number("performance/host_peak_bytes") < 16e6);
}

TEST_CASE("clusters take under 6 bytes a site even if all are single, and the checks know that") {
  const Sandbox box;
  const std::string hot = "--update swendsen-wang --temperature 1e9 --sweeps 2 --workers 1 --size ";
  const JsonReader summary = box.summary(words(hot + "4000"));
  CHECK(summary.number("workers/0/peak_bytes") > 4 * 16e6);
  CHECK(summary.number("workers/0/peak_bytes") < 6 * 16e6);
  CHECK(summary.number("performance/host_peak_bytes") < 16e6);
  CHECK_MENTIONS(box.shell("ulimit -v 200000; ./ising-host " + hot + "8000").errors,
                 "needs 272 MB of memory");
  CHECK(box.shell("ulimit -v 200000; ./ising-host " + hot + "6000").status == 0);
}

TEST_CASE("every size of a scan is checked before anything starts, and by --dry-run too") {
  const Sandbox box;
  const std::string scan =
      "./ising-host --size 16,100000,90000 --scan 2,3 --sweeps 2 --table t.csv ";
  for (const std::string limit : {"ulimit -v 500000; ", "ulimit -d 500000; "}) {
    for (const char* more : {"--workers 2", "--workers 2 --dry-run", "--local-cluster 2 --dry-run",
                             "--hosts localhost:2 --workers all --dry-run"}) {
      const Outcome outcome = box.shell(limit + scan + more);
      CHECK_MESSAGE(outcome.status == 2, more);
      CHECK_MENTIONS(outcome.errors, "--size 100000x100000: the lattice needs 1254 MB");
      CHECK_MENTIONS(outcome.errors, "--size 90000x90000: ");
      CHECK(outcome.output + box.read("t.csv") == "");
    }
  }
  for (const char* enough : {"--workers 3", "--hosts localhost:3 --workers all", "--hosts far"})
    CHECK_MESSAGE(box.shell("ulimit -v 500000; " + scan + enough + " --dry-run").status == 0,
                  enough);
}

TEST_CASE("no stripe exceeds what its worker can hold, however fast that is") {
  Sandbox box;
  std::filesystem::create_directory(box.path("small"));
  box.write_script("small/worker", R"(ulimit -v 53000; exec "$HOME/ising-worker")");
  box.write_script("worker", R"(exec "$HOME/ising-worker")");
  provide_loopback_files(box);
  box.write("hosts", "127.0.0.2 ep=~/small sp=9000\n127.0.0.3 ep=~\n");
  const std::string lattice = "--size 65536x4000 --sweeps 8 --seed 5 ";  // 33 MB
  const std::string cluster = lattice + "--hostfile hosts --worker worker ";
  const std::string calm = box.summary(words(lattice + "--workers 1")).text("final");
  for (const std::string balance : {"adaptive", "paper --resize-every 2"}) {
    const JsonReader summary = box.summary(words(cluster + "--slowdown 1,20 --balance " + balance));
    CHECK(summary.number("workers/0/rows") > 2000);
    CHECK(summary.number("workers/0/rows") < 2800);
    CHECK(summary.number("recoveries") == 0);
    CHECK(summary.text("final") == calm);
  }
  CHECK_MENTIONS(box.run(words(cluster + "--resize-at 4:3900,100")).errors,
                 "gives worker 1 on 127.0.0.2 3900 rows, and it has memory for");
  CHECK_MENTIONS(box.run(words(cluster + "--workers 1")).errors, "needs 32 MB of memory");
  const Outcome scan = box.run(words(
      "--size 16,65536x4000 --scan 2,3 --sweeps 8 --hostfile hosts --worker worker --workers 1"));
  CHECK_MENTIONS(scan.errors, "--size 65536x4000: the lattice needs 32 MB");
  CHECK(scan.status == 2);
  CHECK(scan.output == "");
}
#endif
