// Part of make bench-balance: do more workers ever cost speed?
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "tests/bench/bench.hpp"

namespace ising {
namespace {

constexpr int default_rounds = 15;

// The better rival is chosen by its mean. Chosen round by round, it would be the luckier one.
struct Contest {
  Ratio to_one_worker;
  Ratio to_equal_stripes;

  void add(double rate, double one_worker, double equal_stripes) {
    to_one_worker.add(rate, one_worker);
    to_equal_stripes.add(rate, equal_stripes);
  }
  std::string text() const {
    return std::ranges::min(to_one_worker, to_equal_stripes, {}, &Ratio::value).text(0, 100);
  }
};

std::int64_t sweeps_in_a_second(int side) {
  const JsonReader run =
      run_host(fmt::format("--size {} --sweeps 1e9 --workers 1 --max-time 1", side));
  return std::llround(rate_of(run) * 1e9 / side / side);
}

// No option puts load on a CPU without a worker, so the benchmark keeps that CPU busy itself. One
// process in a session of its own is no more in the host's way than the nine of --load 0,9.
JsonReader run_beside_load(const std::string& options) {
  const Subprocess load(busy_process());
  return run_host(options + " --pin");
}

}  // namespace

// Runs of 1 s, of which the first third is left out of the steady state. Each round goes through
// all sizes, so that a slow spell of the machine is shared among them.
void bench_default_run() {
  struct Row {
    std::int64_t sweeps = 0;
    std::map<bool, Contest> steady;  // by whether there is load
    std::map<bool, Contest> whole;
    Ratio to_quiet_machine;  // a busy CPU can slow its neighbour, and the host has none to itself
  };
  std::map<int, Row> table;
  for (const int side : {16, 20, 48, 128, 256, 512, 1000, 2000})
    table[side].sweeps = sweeps_in_a_second(side);
  for (int round = 0; round < default_rounds; ++round) {
    for (auto& [side, row] : table) {
      const std::string common = fmt::format("--size {} --sweeps {} ", side, row.sweeps);
      const std::string steady = common + fmt::format("--thermalize {} ", row.sweeps / 3);
      const auto compare = [&, &row = row](bool loaded, const JsonReader& one) {
        const std::string load = loaded ? "--load 0,9 " : "";
        const JsonReader run = run_host(steady + load);
        // Equal stripes can take a hundred times as long, so that run is cut short.
        const double off =
            rate_of(run_host(common + load + "--balance off --max-time " + (loaded ? "0.3" : "1")));
        row.steady[loaded].add(steady_rate_of(run), steady_rate_of(one), off);
        row.whole[loaded].add(rate_of(run), rate_of(one), off);
        return steady_rate_of(run);
      };
      const JsonReader quiet = run_host(steady + "--workers 1");
      compare(false, quiet);
      row.to_quiet_machine.add(compare(true, run_beside_load(steady + "--workers 1")),
                               steady_rate_of(quiet));
    }
  }
  fmt::print(
      "\nThe default run, % of the better of --workers 1 and --balance off; must 95 up to 256\n");
  constexpr auto line = "  {:<7}{:<12}{:<17}{:<21}{:<17}{}\n";
  fmt::print(line, "size", "steady", "with its start", "--load 0,9, steady", "with its start",
             "steady, of one worker without load");
  for (auto& [side, row] : table) {
    fmt::print(line, side, row.steady[false].text(), row.whole[false].text(),
               row.steady[true].text(), row.whole[true].text(), row.to_quiet_machine.text(0, 100));
  }
}

}  // namespace ising
