// make bench-scan and make bench-laplace.
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <list>

#include "host/balance/performance_model.hpp"
#include "host/support/subprocess.hpp"
#include "tests/bench/bench.hpp"

namespace ising {

namespace {

// The sum of performance.seconds of a scan's single runs, made so many at a time.
double seconds_of_singles(const JsonReader& scan, const std::string& common, std::size_t at_once) {
  double seconds = 0;
  for (std::size_t first = 0; first < scan.size("points"); first += at_once) {
    std::list<Subprocess> runs;
    for (std::size_t i = first; i < first + at_once; ++i) {
      const std::string point = fmt::format("points/{}/", i);
      runs.emplace_back(
          Command{Words{sibling_program("ising-host")} +
                  words(common + fmt::format("--json - --workers 1 --temperature {} --seed {}",
                                             scan.text(point + "temperature"),
                                             scan.text(point + "seed")))});
    }
    for (Subprocess& run : runs)
      seconds += JsonReader(run.wait(600).output).number("performance/seconds");
  }
  return seconds;
}

}  // namespace

// Runs made two at a time show what the computer itself loses when both its CPUs are busy.
void bench_scan() {
  fmt::print(
      "\n20 temperatures at 64 x 64 on two workers, over half the sum of the single runs' "
      "performance.seconds\n  {:<10}{:<34}{}\n",
      "sweeps", "made one at a time; must be 1.15", "made two at a time");
  for (const int sweeps : {10'000, 100'000}) {
    std::array<Spread, 2> ratios;
    for (int round = 0; round < 5; ++round) {
      const std::string common = fmt::format("--size 64 --sweeps {} ", sweeps);
      const JsonReader scan = run_host(common + "--scan 1.8:2.75:0.05 --workers 2");
      for (const std::size_t at_once : {1, 2})
        ratios[at_once - 1].add(2 * scan.number("performance/seconds") /
                                seconds_of_singles(scan, common, at_once));
    }
    fmt::print("  {:<10}{:<34}{}\n", sweeps, ratios[0].text(2), ratios[1].text(2));
  }
}

// Four workers on two CPUs wait for each other's real computing, which weighs more at a higher
// rate.
void bench_laplace() {
  fmt::print(
      "\nlaplace-host, 1000 x 1000, 400 sweeps from equal stripes, on four emulated nodes with one "
      "slower; must be 90\n  {:<8}{:<8}{}\n",
      "MUps", "H", "% of eq. (16)");
  for (const double fast : {10, 25}) {
    for (const double h : {1.0, 0.5, 0.25}) {
      const Words command =
          Words{sibling_program("laplace-host")} +
          words(fmt::format("--size 1000 --sweeps 400 --resize-every 4 --node-rate 3x{},{}", fast,
                            fast * 3 * h / (4 - h)));
      Spread share;
      for (int round = 0; round < 3; ++round) {
        const Outcome outcome = Subprocess({command}).wait(600);
        if (outcome.status != 0) throw std::runtime_error(outcome.errors);
        share.add(std::stod(outcome.output.substr(outcome.output.find(" at ") + 4)));
      }
      fmt::print("  {:<8}{:<8}{}\n", fast, h,
                 share.text(1, 100 / (4 * fast * balanced_rate(4, h))));
    }
  }
}

}  // namespace ising
