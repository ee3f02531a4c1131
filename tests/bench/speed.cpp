// make bench
#include <fmt/format.h>

#include <cmath>
#include <future>
#include <map>

#include "common/clocks.hpp"
#include "common/computer.hpp"
#include "host/physics/ising/thresholds.hpp"
#include "tests/bench/bench.hpp"
#include "worker/kernels/kernel.hpp"

namespace ising {
namespace {

constexpr int speed_rounds = 7;

double kernel_rate(const std::string& name, Update update) {
  const Model model = model_of({.lattice = {2048, 2048}, .update = update});
  const Rows rows{0, 2048};
  Spins stripe(model, rows);
  stripe.set_halo(1);
  const auto kernel = make_kernel(name, model);
  std::uint64_t half_sweep = 0;
  return time_updates(model.lattice.sites() / 2, [&] {
    stripe.wrap(static_cast<int>(1 - half_sweep % 2));
    kernel->update(stripe, rows, half_sweep++);
  });
}

void kernels() {
  constexpr auto row = "{:<11}{:<26}{:<24}{:<8}{:<18}{}\n";
  fmt::print("\nKernels alone, 2048 x 2048 at T_c\n");
  fmt::print(row, "", "Metropolis", "times the textbook", "bound", "% of the bound",
             "heat bath, %");
  for (const std::string& name : runnable_kernels()) {
    Spread rate, ratio, bound, share, heat_bath;
    for (int round = 0; round < 3; ++round) {
      const double textbook = textbook_rate();
      bound.add(kernel_bound(name));
      rate.add(kernel_rate(name, Update::metropolis));
      ratio.add(rate.values.back() / textbook);
      share.add(rate.values.back() / bound.values.back());
      heat_bath.add(kernel_rate(name, Update::heatbath) / rate.values.back());
    }
    const bool bounded = !std::isnan(bound.values.front());
    fmt::print(row, name, rate.text(rate.median() < 1 ? 3 : 1), ratio.text(1),
               bounded ? fmt::format("{:.3g}", bound.median()) : "",
               bounded ? share.text(0, 100) : "", heat_bath.text(0, 100));
  }
}

// Sizes runs to last about a second for each worker.
class Runner {
 public:
  JsonReader run(std::int64_t side, int workers, const std::string& more,
                 double seconds = 1) const {
    const double sweeps = seconds * workers * rate_ * 1e9 / static_cast<double>(side * side);
    return run_host(fmt::format("--size {} --sweeps {} --workers {} {}", side,
                                std::llround(sweeps) + 1, workers, more));
  }
  double rate(std::int64_t side, int workers, const std::string& more, double seconds = 1) const {
    return rate_of(run(side, workers, "--pin " + more, seconds));
  }

 private:
  double rate_ = kernel_rate(runnable_kernels().front(), Update::metropolis);
};

void one_worker(const Runner& runner) {
  std::map<std::string, Spread> found;
  const bool has_avx2 = std::ranges::count(runnable_kernels(), "avx2") > 0;
  for (int round = 0; round < speed_rounds; ++round) {
    const double textbook = textbook_rate();
    const auto plain = [&] { return runner.rate(2000, 1, "--measure-every 0", 0.5); };
    const double rate = plain();
    found["textbook"].add(textbook);
    found["rate"].add(rate);
    found["over textbook"].add(rate / textbook);
    found["measuring"].add(runner.rate(2000, 1, "", 0.5) / rate);
    found["heat bath"].add(runner.rate(2000, 1, "--measure-every 0 --update heatbath", 0.5) /
                           plain());
    found["large"].add(runner.rate(20000, 1, "--measure-every 0") / plain());
    if (has_avx2)
      found["avx2"].add(runner.rate(2000, 1, "--measure-every 0 --kernel avx2", 0.2) /
                        textbook_rate());
  }
  const auto line = [&](const char* what, const char* key, int places, double scale,
                        const char* target) {
    if (found.contains(key))
      fmt::print("{:<40}{:<26}{}\n", what, found[key].text(places, scale), target);
  };
  fmt::print("\n{:<66}{}\n", "Whole runs: one worker, 2000 x 2000, not measuring",
             "must reach; aim");
  line("textbook baseline", "textbook", 3, 1, "");
  line("rate", "rate", 1, 1, "");
  line("  times the textbook", "over textbook", 0, 1, "150");
  line("measuring every sweep, % of that rate", "measuring", 0, 100, "85; 95");
  line("heat bath, % of that rate", "heat bath", 0, 100, "70");
  line("20000 x 20000, % of that rate", "large", 0, 100, "85");
  line("avx2 kernel, times the textbook", "avx2", 0, 1, "30; 50");
}

// Two CPUs that share a core, or a busy host, give less than twice one. Two separate one-worker
// runs at once show that ceiling, and the last column what the halos cost below it.
void two_workers(const Runner& runner) {
  fmt::print("\nTwo pinned workers, default options\n{:<7}{:<22}{:<22}{:<12}{:<22}{}\n", "size",
             "rate", "against one", "must; aim", "two separate runs",
             "% of those; must 90, aim 96");
  const std::map<std::int64_t, const char*> targets{
      {1000, "1.5; 1.8"}, {2000, "1.7; 1.9"}, {8000, "1.85; 1.95"}};
  for (const auto& entry : targets) {
    const std::int64_t side = entry.first;
    Spread rate;
    Spread speedup;
    Spread ceiling;
    Ratio share;
    for (int round = 0; round < 2 * speed_rounds; ++round) {
      const double one = runner.rate(side, 1, "");
      const double two = runner.rate(side, 2, "");
      const auto alone = [&] { return rate_of(runner.run(side, 1, "")); };
      auto other = std::async(std::launch::async, alone);
      const double separate = alone() + other.get();
      rate.add(two);
      speedup.add(two / one);
      ceiling.add(separate / one);
      share.add(two, separate);
    }
    fmt::print("{:<7}{:<22}{:<22}{:<12}{:<22}{}\n", side, rate.text(1), speedup.text(2),
               entry.second, ceiling.text(2), share.text(0, 100));
  }
}

void sizes() {
  const auto rate = [](int side, const std::string& more) {
    return rate_of(run_host(
        fmt::format("--size {} --workers 1 --pin --sweeps 1e12 --max-time 0.3 {}", side, more)));
  };
  const auto ratio = [](const std::function<double()>& one) {
    Spread spread;
    for (int round = 0; round < 5; ++round) spread.add(one());
    return spread.text(0, 100);
  };
  const std::string plain = "--measure-every 0";
  fmt::print("\nOne worker, not measuring: % of the rate at 2048 x 2048; must; aim\n");
  for (const auto& entry : std::map<int, const char*>{{16, ""},
                                                      {32, "5; 10"},
                                                      {64, "12; 22"},
                                                      {128, "25; 45"},
                                                      {256, "50; 85"},
                                                      {1026, "70; 78"},
                                                      {1100, "70; 78"},
                                                      {2100, "80; 88"}}) {
    fmt::print("{:<7}{:<18}{}\n", entry.first,
               ratio([&] { return rate(entry.first, plain) / rate(2048, plain); }), entry.second);
  }
  fmt::print("\nMeasuring every sweep, % of not measuring\n{:<11}{:<18}{}\n", "", "64; must 70",
             "2048; must 88");
  for (const std::string& name : runnable_kernels()) {
    if (name == "portable" || name == "reference") continue;
    const auto share = [&](int side) {
      return ratio(
          [&] { return rate(side, "--kernel " + name) / rate(side, plain + " --kernel " + name); });
    };
    fmt::print("{:<11}{:<18}{}\n", name, share(64), share(2048));
  }
}

void halo_depths(const Runner& runner) {
  const std::vector<std::string> depths{"1", "2", "4", "8", "16", "32", "64", "128", "auto"};
  fmt::print("\nTwo pinned workers by halo depth\n{:<7}", "size");
  for (const std::string& depth : depths) fmt::print("{:>7}", depth);
  fmt::print("  chose  us per exchange at depth 1\n");
  for (const std::int64_t side : {1000, 2000, 8000}) {
    std::map<std::string, Spread> found;
    for (int round = 0; round < 3; ++round) {
      for (const std::string& depth : depths) {
        const JsonReader run = runner.run(side, 2, "--pin --balance off --halo " + depth, 0.3);
        found[depth].add(rate_of(run));
        if (depth == "auto") found["chose"].add(run.number("performance/halo"));
        if (depth != "1") continue;
        found["exchange"].add(
            std::min(run.number("workers/0/halo_seconds"), run.number("workers/1/halo_seconds")) /
            run.number("workers/0/exchanges"));
      }
    }
    fmt::print("{:<7}", side);
    for (const std::string& depth : depths) fmt::print("{:>7.1f}", found[depth].median());
    fmt::print("{:>7.0f}  {}\n", found["chose"].median(), found["exchange"].text(0, 1e6));
  }
}

void memory() {
  fmt::print("\n{:<78}{:>8}{:>9}{:>7}\n", "Peak memory in MB", "worker", "allowed", "host");
  const auto line = [](const std::string& options, double spins, int factor) {
    const JsonReader run = run_host(options);
    double worker = 0;
    for (std::size_t i = 0; i < run.size("workers"); ++i) {
      worker = std::max(worker, run.number(fmt::format("workers/{}/peak_bytes", i)));
    }
    fmt::print("{:<78}{:>8.1f}{:>9.1f}{:>7.1f}\n", options, worker / 1e6,
               factor * (1.5 * spins / 8e6 + 20), run.number("performance/host_peak_bytes") / 1e6);
  };
  line("--size 2000 --sweeps 100 --workers 1", 4e6, 1);
  line("--size 16 --sweeps 3e6 --workers 1", 256, 1);
  line("--size 64x4000000 --sweeps 4 --workers 1", 256e6 * 4 / 1.5, 1);  // 4 bits a spin
  line("--size 20000 --sweeps 20 --workers 1", 4e8, 1);
  line("--size 70000 --sweeps 4 --workers 2 --balance off", 2.45e9, 1);
  line("--size 70000 --sweeps 4 --stripes 69998,1,1 --resize-at 2:1,1,69998", 4.9e9, 2);
}

void start_and_stop() {
  Spread seconds;
  for (int round = 0; round < speed_rounds; ++round) {
    const double start = wall_seconds();
    run_host("--sweeps 1");
    seconds.add(wall_seconds() - start);
  }
  fmt::print("\nStart-up and shut-down: {} s; must be under 0.5\n", seconds.text(3));
}

}  // namespace

void bench_speed() {
  kernels();
  const Runner runner;
  one_worker(runner);
  sizes();
  if (allowed_cpus().size() > 1) {
    two_workers(runner);
    halo_depths(runner);
  }
  memory();
  start_and_stop();
}

}  // namespace ising
