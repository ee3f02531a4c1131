// make bench-balance
#include <fmt/format.h>
#include <unistd.h>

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
constexpr int steady_rounds = 8;
constexpr double run_seconds = 3;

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

// The share of the CPU time left by the load that went into the workers' own rows, after sweep
// `from`. Unlike a ratio of two runs, it does not change with the speed of the CPUs.
double share_put_to_use(const std::vector<CsvRow>& log, int k, std::int64_t from) {
  const auto number = [&](std::size_t line, const char* column) {
    return std::stod(log[line].at(column));
  };
  double used = 0;
  double seconds = 0;
  for (std::size_t line = 2; line < log.size(); ++line) {
    if (number(line - 2, "sweep") < static_cast<double>(from)) continue;
    const double rows = number(line, "rows");
    const double cpu = line % 2 == 0 ? 1 : 1.0 / (k + 1);
    if (rows > 0) used += cpu * number(line, "delta_t") * rows / (rows + number(line, "halo") - 1);
    seconds += cpu * (number(line, "seconds") - number(line - 2, "seconds"));
  }
  return used / seconds;
}

void steady_load(std::int64_t side) {
  struct Row {
    Ratio share;
    Ratio speedup;
    Ratio put_to_use;
  };
  std::map<int, Row> table;
  Trials trials(side);
  const auto measure = [&](int k, std::int64_t sweeps, const std::string& options) {
    return steady_rate_of(
        trials.run(sweeps, fmt::format("--load 0,{} --thermalize {} {}", k, sweeps / 4, options)));
  };
  for (int round = 0; round < steady_rounds; ++round) {
    double unloaded = 0;
    for (const int k : {0, 1, 3, 9}) {
      const double off = measure(k, trials.sweeps_in(run_seconds / (k + 1)), "--balance off");
      if (k == 0) unloaded = off;
      const std::int64_t sweeps = trials.sweeps_in(run_seconds * optimum(k));
      const double adaptive = measure(k, sweeps, "--balance-log " + Trials::scratch("csv"));
      table[k].share.add(adaptive, unloaded * optimum(k));
      table[k].speedup.add(adaptive, off);
      table[k].put_to_use.add(share_put_to_use(parse_csv(Trials::take("csv")), k, sweeps / 4), 1);
    }
  }
  fmt::print("\n{0} x {0}, k real busy processes beside the second of two pinned workers\n", side);
  constexpr auto line = "  {:<4}{:<20}{:<20}{:<7}{}\n";
  fmt::print(line, "k", "% of the optimum", "speedup over off", "model",
             "% of the CPU time put to use");
  for (const auto& [k, row] : table) {
    fmt::print(line, k, row.share.text(1, 100), row.speedup.text(2), (k + 2) / 2.0,
               row.put_to_use.text(1, 100));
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

// With the slow kernel, a half-sweep takes some 150 ms, against time slices of 4.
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

}  // namespace ising
