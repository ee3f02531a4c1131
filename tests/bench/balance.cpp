// make bench-balance
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <map>

#include "common/computer.hpp"
#include "host/support/text_file.hpp"
#include "paper-figures/csv.hpp"
#include "tests/bench/bench.hpp"

namespace ising {
namespace {

constexpr int rounds = 3;
constexpr double run_seconds = 4;

double optimum(int k) { return (k + 2.0) / (2 * k + 2); }

// Runs one size and kernel, and checks every final lattice against a one-worker run's.
class Trials {
 public:
  explicit Trials(std::int64_t side, std::string kernel = "auto")
      : side_(side), kernel_(std::move(kernel)) {
    if (allowed_cpus().size() < 2) throw std::runtime_error("this benchmark needs two CPUs");
    for (std::int64_t sweeps = 1; sweeps_per_second_ == 0; sweeps *= 4) {
      const double seconds =
          launch(sweeps, "--workers 2 --pin --balance off", kernel_).number("performance/seconds");
      if (seconds > 0.2) sweeps_per_second_ = static_cast<double>(sweeps) / seconds;
    }
  }

  // The sweeps that two unloaded workers do in that time.
  std::int64_t sweeps_in(double seconds) const {
    return std::llround(seconds * sweeps_per_second_) + 1;
  }

  JsonReader run(std::int64_t sweeps, const std::string& options) {
    JsonReader run = launch(sweeps, options, kernel_);
    endings_.emplace(sweeps, ending());
    return run;
  }

  void verify() const {
    std::map<std::int64_t, std::size_t> expected;
    for (const auto& [sweeps, found] : endings_) {
      if (!expected.contains(sweeps)) {
        launch(sweeps, "--workers 1", "auto");
        expected[sweeps] = ending();
      }
      if (found != expected[sweeps]) throw std::runtime_error("a run ended on another lattice");
    }
    fmt::print("  all {} runs end on the lattice of a one-worker run\n", endings_.size());
  }

  static std::string scratch(const char* extension) {
    return fmt::format("/tmp/ising-bench.{}.{}", getpid(), extension);
  }

  static std::string take(const char* extension) {
    std::string text = file_text(scratch(extension));
    std::filesystem::remove(scratch(extension));
    return text;
  }

  ~Trials() { take("pbm"); }

 private:
  JsonReader launch(std::int64_t sweeps, const std::string& options,
                    const std::string& kernel) const {
    return run_host(fmt::format("--size {} --kernel {} --sweeps {} --snapshot {} {}", side_, kernel,
                                sweeps, scratch("pbm"), options));
  }
  static std::size_t ending() { return std::hash<std::string>()(take("pbm")); }

  std::int64_t side_;
  std::string kernel_;
  double sweeps_per_second_ = 0;
  std::multimap<std::int64_t, std::size_t> endings_;
};

void steady_load(std::int64_t side) {
  fmt::print("\n{0} x {0}, k real busy processes beside the second of two pinned workers\n", side);
  fmt::print("  {:<4}{:<22}{:<24}{:<22}{:<7}{}\n", "k", "adaptive", "% of the optimum",
             "speedup over off", "model", "% of the measured 1/H");
  Trials trials(side);
  for (const int k : {0, 1, 3, 9}) {
    Spread rate;
    Spread share;
    Spread speedup;
    Spread of_allowed;  // the model's k assumes two equal CPUs, and the measured H does not
    for (int round = 0; round < rounds; ++round) {
      const auto measure = [&](int load, double speed, const char* balance) {
        const std::int64_t sweeps = trials.sweeps_in(run_seconds * speed);
        return trials.run(sweeps, fmt::format("--load 0,{} --balance {} --thermalize {}", load,
                                              balance, sweeps / 4));
      };
      const JsonReader unloaded = measure(0, 1, "off");
      rate.add(steady_rate_of(measure(k, optimum(k), "adaptive")));
      const JsonReader off = k == 0 ? unloaded : measure(k, 1.0 / (k + 1), "off");
      share.add(rate.values.back() / steady_rate_of(unloaded) / optimum(k));
      speedup.add(rate.values.back() / steady_rate_of(off));
      of_allowed.add(speedup.values.back() * off.number("balance/homogeneity"));
    }
    fmt::print("  {:<4}{:<22}{:<24}{:<22}{:<7}{}\n", k, rate.text(1), share.text(1, 100),
               speedup.text(2), (k + 2) / 2.0, of_allowed.text(1, 100));
  }
  trials.verify();
}

// Seconds from the change at sweep `from` until a stretch of 0.25 s first reaches 90% of the steady
// rate, which is that of the last third of the sweeps up to `to`.
double settling_seconds(const std::vector<CsvRow>& log, double from, double to) {
  std::map<double, double> time_of;
  for (const CsvRow& row : log) time_of[std::stod(row.at("sweep"))] = std::stod(row.at("seconds"));
  const auto rate = [](auto a, auto b) { return (b->first - a->first) / (b->second - a->second); };
  const auto change = time_of.lower_bound(from);
  const auto end = time_of.lower_bound(to);
  const double steady = rate(time_of.lower_bound(to - (to - from) / 3), end);
  for (auto first = change, last = change; last != end; ++first) {
    while (last != end && last->second < first->second + 0.25) ++last;
    if (rate(first, last) > 0.9 * steady) return first->second - change->second;
  }
  return end->second - change->second;
}

void changing_load(std::int64_t side) {
  fmt::print("\n{0} x {0}, seconds to come within 10% of the new steady rate\n", side);
  fmt::print("  {:<4}{:<24}{}\n", "k", "load appears", "load goes");
  Trials trials(side);
  const std::int64_t comes = trials.sweeps_in(1);
  const std::int64_t goes = trials.sweeps_in(3);
  const std::int64_t end = trials.sweeps_in(6);
  for (const int k : {1, 9}) {
    Spread appearing;
    Spread going;
    for (int round = 0; round < rounds; ++round) {
      trials.run(end, fmt::format("--load-at {}:0,{} --load-at {}:0,0 --balance-log {}", comes, k,
                                  goes, Trials::scratch("csv")));
      const auto log = parse_csv(Trials::take("csv"));
      appearing.add(settling_seconds(log, static_cast<double>(comes), static_cast<double>(goes)));
      going.add(settling_seconds(log, static_cast<double>(goes), static_cast<double>(end)));
    }
    fmt::print("  {:<4}{:<24}{}\n", k, appearing.text(2), going.text(2));
  }
  trials.verify();
}

}  // namespace

void bench_steady_load() {
  for (const std::int64_t side : {8000, 2000}) steady_load(side);
}

void bench_changing_load() {
  for (const std::int64_t side : {8000, 2000}) changing_load(side);
}

// At the paper's time scale: a half-sweep takes some 150 ms, against time slices of 4.
void bench_paper_under_load() {
  const std::string common = "--size 4000 --kernel reference --halo 1 --load 0,10 ";
  Spread speedup;
  for (int round = 0; round < rounds; ++round) {
    const JsonReader paper = run_host(
        common + "--balance paper --resize-every 2 --epsilon 0.01 --thermalize 6 --sweeps 22");
    speedup.add(steady_rate_of(paper) /
                steady_rate_of(run_host(common + "--balance off --thermalize 1 --sweeps 4")));
  }
  fmt::print("\npaper, {}: speedup {}; model 6, must 5.0, aim 5.8\n", common, speedup.text(2));
}

// Runs of 1 s, of which the first third is left out of the steady state.
void bench_default_run() {
  fmt::print(
      "\nThe default run, % of the better of --workers 1 and --balance off; must 90, aim 98\n");
  fmt::print("  {:<7}{:<22}{:<22}{:<22}{}\n", "size", "steady", "with its start",
             "--load 0,9, steady", "with its start");
  for (const int side : {16, 20, 48, 128, 256, 512, 1000, 2000}) {
    const double rate = rate_of(run_host(fmt::format("--size {} --sweeps {} --workers 1", side,
                                                     std::min(100000, 2000000000 / side / side))));
    const auto sweeps = std::llround(rate * 1e9 / side / side);
    const std::string common =
        fmt::format("--size {} --sweeps {} --thermalize {} ", side, sweeps, sweeps / 3);
    std::array<Spread, 4> share;
    for (int round = 0; round < rounds; ++round) {
      for (const int loaded : {0, 1}) {
        const std::string load = loaded == 1 ? "--load 0,9" : "";
        const JsonReader one = run_host(common + "--workers 1");
        const JsonReader run = run_host(common + load);
        // Equal stripes can take a hundred times as long, so that run is cut short.
        const JsonReader off = run_host(
            fmt::format("--size {} --sweeps {} --max-time 1 --balance off {}", side, sweeps, load));
        share[2 * loaded].add(steady_rate_of(run) / std::max(steady_rate_of(one), rate_of(off)));
        share[2 * loaded + 1].add(rate_of(run) / std::max(rate_of(one), rate_of(off)));
      }
    }
    fmt::print("  {:<7}{:<22}{:<22}{:<22}{}\n", side, share[0].text(0, 100), share[1].text(0, 100),
               share[2].text(0, 100), share[3].text(0, 100));
  }
}

}  // namespace ising
