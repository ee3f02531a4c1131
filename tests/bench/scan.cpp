// make bench-scan and make bench-laplace.
#include <fmt/format.h>

#include <cmath>

#include "host/balance/performance_model.hpp"
#include "paper-figures/subprocess.hpp"
#include "tests/bench/bench.hpp"

namespace ising {

void bench_scan() {
  fmt::print(
      "\n20 temperatures at 64 x 64 on two workers, over half the sum of the single runs'\n"
      "performance.seconds; must be at most 1.15\n  {:<10}{:<24}{}\n",
      "sweeps", "singles on one worker", "the scan, in s");
  for (const int sweeps : {10'000, 200'000}) {
    Spread ratio;
    Spread seconds;
    for (int round = 0; round < 5; ++round) {
      const std::string common = fmt::format("--size 64 --sweeps {} ", sweeps);
      const JsonReader scan = run_host(common + "--scan 1.8:2.75:0.05 --workers 2");
      double singles = 0;
      for (std::size_t i = 0; i < scan.size("points"); ++i) {
        const std::string point = fmt::format("points/{}/", i);
        singles += run_host(common + fmt::format("--workers 1 --temperature {} --seed {}",
                                                 scan.text(point + "temperature"),
                                                 scan.text(point + "seed")))
                       .number("performance/seconds");
      }
      seconds.add(scan.number("performance/seconds"));
      ratio.add(seconds.values.back() / (singles / 2));
    }
    fmt::print("  {:<10}{:<24}{}\n", sweeps, ratio.text(2), seconds.text(2));
  }
}

void bench_laplace() {
  constexpr double fast = 25;  // MUps
  fmt::print(
      "\nlaplace-host, 1000 x 1000, 400 sweeps from equal stripes, on four emulated nodes of {} "
      "MUps\n"
      "with one slower; must be 90\n  {:<8}{}\n",
      fast, "H", "% of eq. (16)");
  for (const double h : {1.0, 0.5, 0.25}) {
    Spread share;
    for (int round = 0; round < 3; ++round) {
      const std::string options =
          fmt::format("--size 1000 --sweeps 400 --resize-every 4 --node-rate 3x{},{}", fast,
                      fast * 3 * h / (4 - h));
      const Outcome outcome =
          Subprocess({Words{sibling_program("laplace-host")} + words(options)}).wait(600);
      if (outcome.status != 0) throw std::runtime_error(outcome.errors);
      share.add(std::stod(outcome.output.substr(outcome.output.find(" at ") + 4)));
    }
    fmt::print("  {:<8}{}\n", h, share.text(1, 100 / (4 * fast * balanced_rate(4, h))));
  }
}

}  // namespace ising
