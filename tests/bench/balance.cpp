// make bench-balance
#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <map>

#include "common/computer.hpp"
#include "host/balance/performance_model.hpp"
#include "host/support/text_file.hpp"
#include "paper-figures/csv.hpp"
#include "tests/bench/bench.hpp"

namespace ising {
namespace {

constexpr int rounds = 3;
constexpr double run_seconds = 5;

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
        return trials.run(trials.sweeps_in(run_seconds * speed),
                          fmt::format("--load 0,{} --balance {}", load, balance));
      };
      const JsonReader unloaded = measure(0, 1, "off");
      rate.add(rate_of(measure(k, optimum(k), "adaptive")));
      const JsonReader off = k == 0 ? unloaded : measure(k, 1.0 / (k + 1), "off");
      share.add(rate.values.back() / rate_of(unloaded) / optimum(k));
      speedup.add(rate.values.back() / rate_of(off));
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

// Even the fast nodes are slowed, so that all four together need only half a CPU. A period
// of 12 sweeps averages out the noise of their times, and the runs are long against the first one.
void bench_emulated_nodes() {
  constexpr double base = 8;
  fmt::print(
      "\npaper on four emulated nodes, 1000 x 1000, portable kernel: % of the model's rate\n");
  fmt::print("  {:<12}{:<12}{:<24}{}\n", "nominal H", "measured", "paper, eq. (16)",
             "off, eq. (17)");
  Trials trials(1000, "portable");
  for (const double h : {1.0, 0.75, 0.5, 1.0 / 3, 1.0 / 6}) {
    Spread measured;
    std::map<std::string, Spread> share;
    for (int round = 0; round < rounds; ++round) {
      const auto measure = [&](double slow, double speed, const char* balance) {
        return trials.run(
            trials.sweeps_in(run_seconds * speed * 2 / base),
            fmt::format("--slowdown {0},{0},{0},{1} --balance {2} --resize-every 12 --halo 1", base,
                        base * slow, balance));
      };
      const double slow = (4 - h) / (3 * h);
      const JsonReader paper = measure(slow, 3 * balanced_rate(4, h), "paper");
      const double unloaded = rate_of(measure(1, 0.5, "off"));
      const JsonReader off = measure(slow, unbalanced_rate(4, h) / 2, "off");
      measured.add(off.number("balance/homogeneity"));
      share["paper"].add(rate_of(paper) / unloaded /
                         balanced_rate(4, paper.number("balance/homogeneity")));
      share["off"].add(rate_of(off) / unloaded / unbalanced_rate(4, measured.values.back()));
    }
    fmt::print("  {:<12.3f}{:<12.3f}{:<24}{}\n", h, measured.median(), share["paper"].text(1, 100),
               share["off"].text(1, 100));
  }
  trials.verify();
}

void bench_paper_under_load() {
  fmt::print("\npaper under real load, 2000 x 2000, k = 9 (model 5.5): speedup over off\n");
  for (const std::string& kernel : runnable_kernels()) {
    Trials trials(2000, kernel);
    const std::int64_t sweeps = std::max<std::int64_t>(20, trials.sweeps_in(0.3));
    Spread speedup;
    for (int round = 0; round < rounds; ++round) {
      const std::string options =
          fmt::format("--load 0,9 --resize-every {} --balance ", sweeps / 10);
      speedup.add(rate_of(trials.run(3 * sweeps, options + "paper")) /
                  rate_of(trials.run(sweeps / 2, options + "off")));
    }
    fmt::print("  {:<12}{:<22}", kernel, speedup.text(2));
    trials.verify();
  }
}

}  // namespace ising
