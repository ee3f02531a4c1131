// make bench-balance: the parts on emulated nodes of fixed rates, and the gain that a run reports.
#include <fmt/format.h>

#include <array>
#include <cmath>

#include "host/balance/performance_model.hpp"
#include "tests/bench/bench.hpp"

namespace ising {
namespace {

constexpr int fixed_rounds = 3;

}  // namespace

void bench_emulated_nodes() {
  constexpr double fast = 0.05;  // updates per nanosecond
  fmt::print(
      "\nFour emulated nodes of 50 MUps, one slower; halo 1, n_resize 8; must 95 to 101, aim 98\n");
  fmt::print("  {:<7}{:<8}{:<26}{}\n", "size", "H", "paper, % of eq. (16)", "off, % of eq. (17)");
  for (const int side : {1000, 2000}) {
    for (const double h : {1.0, 0.75, 0.5, 1.0 / 3, 1.0 / 6}) {
      const std::string common =
          fmt::format("--size {} --halo 1 --node-rate 3x50,{} ", side, 50 * 3 * h / (4 - h));
      const int sweeps = 256'000'000 / side / side;
      Spread paper;
      Spread off;
      for (int round = 0; round < fixed_rounds; ++round) {
        paper.add(steady_rate_of(run_host(
            common +
            fmt::format(
                "--balance paper --resize-every 8 --epsilon 0.005 --thermalize 16 --sweeps {}",
                16 + sweeps))));
        off.add(steady_rate_of(run_host(
            common + fmt::format("--balance off --thermalize 2 --sweeps {}", 2 + sweeps / 8))));
      }
      fmt::print("  {:<7}{:<8.3f}{:<26}{}\n", side, h,
                 paper.text(1, 100 / (4 * fast * balanced_rate(4, h))),
                 off.text(1, 100 / (4 * fast * unbalanced_rate(4, h))));
    }
  }
}

void bench_many_nodes() {
  fmt::print(
      "\nadaptive on emulated nodes of up to 100 MUps (5 for 256), with 200 rows each; must 95, "
      "aim 98\n");
  fmt::print("  {:<7}{:<11}{:<26}{}\n", "nodes", "speeds", "% of the summed rates",
             "parked in any run");
  for (const int nodes : {16, 64, 256}) {
    // Two CPUs must carry all the real work and messages, so 256 nodes are slower.
    const double top = nodes <= 64 ? 100 : 5;
    const int width = nodes <= 64 ? 200 * nodes : 4000;
    for (const bool mixed : {false, true}) {
      std::string rates;
      double sum = 0;
      for (int i = 0; i < nodes; ++i) {
        const double slowness = mixed            ? i * (nodes / 2 - 1) % nodes / (nodes - 1.0)
                                : i + 1 == nodes ? 1
                                                 : 0;
        rates += fmt::format("{}{}", i == 0 ? "" : ",", top * (1 - 0.75 * slowness));
        sum += top * (1 - 0.75 * slowness);
      }
      const auto second = std::llround(sum * 1e6 / width / (200 * nodes));
      Spread share;
      int parked = 0;
      for (int round = 0; round < fixed_rounds; ++round) {
        const JsonReader run =
            run_host(fmt::format("--size {}x{} --thermalize {} --sweeps {} --node-rate {}", width,
                                 200 * nodes, 2 * second, 5 * second, rates));
        share.add(1e3 * steady_rate_of(run) / sum);
        for (int i = 0; i < nodes; ++i)
          parked += run.number(fmt::format("workers/{}/rows", i)) == 0 ? 1 : 0;
      }
      fmt::print("  {:<7}{:<11}{:<26}{}\n", nodes, mixed ? "mixed" : "one slow", share.text(1, 100),
                 parked);
    }
  }
}

void bench_reported_gain() {
  fmt::print("\nLoad that moves: the speedup that a balanced run reports; must be within 10%\n");
  fmt::print("  {:<10}{:<22}{:<22}{:<22}{}\n", "load", "1/H over time", "reported", "measured",
             "% of the measured");
  const std::array<std::array<const char*, 2>, 2> cases{
      {{"emulated",
        "--sweeps 2400 --node-rate 3x100,20 --node-rate-at 600:20,3x100 --node-rate-at "
        "1200:100,33,100,20 --node-rate-at 1800:4x100"},
       {"real", "--size 8000 --sweeps 3600 --load 0,3 --load-at 1200:3,0 --load-at 2400:0,0"}}};
  for (const auto& [name, options] : cases) {
    Spread allowed;
    Spread reported;
    Spread measured;
    Spread share;
    for (int round = 0; round < fixed_rounds; ++round) {
      const JsonReader run = run_host(options);
      reported.add(run.number("balance/speedup"));
      allowed.add(run.number("balance/allowed_speedup"));
      measured.add(rate_of(run) / rate_of(run_host(std::string(options) + " --balance off")));
      share.add(reported.values.back() / measured.values.back());
    }
    fmt::print("  {:<10}{:<22}{:<22}{:<22}{}\n", name, allowed.text(2), reported.text(2),
               measured.text(2), share.text(0, 100));
  }
}

}  // namespace ising
