#include "paper-figures/experiments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <utility>

#include "host/balance/performance_model.hpp"
#include "paper-figures/communication_model.hpp"

namespace ising {
namespace {

Sample purpose(const char* experiment, std::string setting, std::string balance, double size) {
  return {.experiment = experiment,
          .setting = std::move(setting),
          .balance = std::move(balance),
          .size = size};
}

double even(double size) { return 2 * std::ceil(size / 2); }

// `shares` of one CPU are in use, of which these nodes have one each.
Cluster on_shared_cpu(const Computers& computers, int nodes, int shares) {
  return {nodes, true, computers.reference_mups / shares, "--kernel reference --halo 1", true};
}

// The side of a lattice whose sweep takes the slow kernel so many seconds on a whole CPU.
double size_for(const Computers& computers, double seconds) {
  return even(std::sqrt(1e6 * computers.reference_mups * seconds));
}

class Planner {
 public:
  Planner(const FigureOptions& chosen, const Computers& computers)
      : chosen_(chosen),
        computers_(computers),
        scale_(chosen.seconds / 3),
        steady_(chosen.seconds / 2),
        sizes_(chosen.sizes.begin(), chosen.sizes.end()) {}

  std::vector<PlannedRun> repeated_jobs(int repeat) {
    for (const double size : sizes_) {
      add_costs(size);
      add_model(size);
      add_periods(size);
    }
    add_speedups();
    add_blindness();
    for (const int nodes : {4, 16, 64}) add_scaling(nodes);
    add_moving_load(repeat);
    add_scan(repeat);
    return std::exchange(jobs_, {});
  }

  std::vector<PlannedRun> single_jobs() {
    add_convergence();
    add_timeline();
    return std::exchange(jobs_, {});
  }

 private:
  // Nodes that, when all are fast, sweep a lattice of that size in that time.
  Cluster fixed(int nodes, double size, double seconds, const char* regime) const {
    return {nodes, false, size * size / (nodes * seconds * scale_ * 1e6), regime};
  }

  // Real load, on as many nodes as have a CPU. With a single CPU even these must be emulated.
  Cluster loaded(double mups, const char* regime) const {
    const bool real = computers_.cpus >= 2;
    return {std::clamp(computers_.cpus, 2, chosen_.nodes), real, real ? mups : mups / 4, regime};
  }

  // The paper's cluster: computing far outweighs an exchange, and there is one for each half-sweep.
  Cluster papers() const {
    if (computers_.cpus >= chosen_.nodes && !chosen_.emulate)
      return loaded(computers_.reference_mups, "--kernel reference --halo 1");
    return fixed(chosen_.nodes, sizes_.front(), 0.005, "--halo 1");
  }

  // A quarter of the default for four nodes, which could leave a slow stripe 40% too tall.
  static std::string fine_epsilon(int nodes) {
    return fmt::format("--epsilon {:g}", fitting_epsilon(nodes) / 4);
  }

  // What the model with communication needs, from runs that no figure shows: an exchange and a stop
  // for a decision on a lattice a quarter as tall, and forced resizes.
  void add_costs(double size) {
    const Cluster cluster = papers();
    const Factors fast(cluster.nodes, 1);
    const auto add_flat = [&](const char* cost, const std::string& options) {
      const double sweeps = std::ceil(2 * steady_ / cluster.sweep_seconds(size));
      PlannedRun job = cluster.whole_run(purpose("costs", cost, "", size), fast, sweeps, options);
      job.options[1] += fmt::format("x{}", flat_height(size, cluster.nodes));
      job.seconds /= 4;
      jobs_.push_back(job);
    };
    add_flat("exchange", "--balance off");
    add_flat("decision",
             fmt::format("--balance paper --resize-every 1 --epsilon {:g}", 0.9 / cluster.nodes));

    std::string resizes = "--balance off";
    for (int sweep = 1; sweep <= 10; ++sweep) {
      Powers powers(cluster.nodes, 1);
      powers.back() = sweep % 2 == 1 ? 0.2 : 1;
      resizes += fmt::format(" --resize-at {}:{}", sweep,
                             fmt::join(proportional_heights(powers, std::llround(size)), ","));
    }
    jobs_.push_back(cluster.whole_run(purpose("costs", "resize", "", size), fast, 11, resizes));
  }

  // Figures 2 to 4.
  void add_model(double size) {
    const Cluster cluster = papers();
    for (const Factors& factors : cluster.one_slow(chosen_.homogeneities)) {
      jobs_.push_back(cluster.steady_run(purpose("model", "", "off", size), factors, steady_));
      for (const int period : {1, 2, 8, 32}) {
        jobs_.push_back(cluster.steady_run(purpose("model", "", std::to_string(period), size),
                                           factors, 0.7 * steady_, period,
                                           fine_epsilon(cluster.nodes)));
      }
    }
  }

  // Figure 11: whole runs that begin on equal stripes, as after each change of load.
  void add_periods(double size) {
    const Cluster cluster = papers();
    const double sweeps = 32 * std::ceil(2 * steady_ / cluster.sweep_seconds(size) / 32);
    for (const int period : {1, 2, 4, 8, 16}) {
      jobs_.push_back(cluster.whole_run(purpose("period", "", std::to_string(period), size),
                                        *cluster.one_slow({0.45}).begin(), sweeps,
                                        fmt::format("--balance paper --resize-every {} {}", period,
                                                    fine_epsilon(cluster.nodes))));
    }
  }

  // Figure 5. With the slow kernel, a half-sweep is far longer than the competitors' time slices.
  void add_speedups() {
    const auto add = [&](const Cluster& cluster, const char* setting, double size,
                         const Words& balancers, double period, const std::string& options) {
      // A real CPU's speed comes and goes within seconds.
      const double seconds = steady_ * (cluster.real ? std::min(chosen_.repeats, 3) : 1);
      for (const Factors& factors : cluster.one_slow(chosen_.homogeneities)) {
        for (const std::string& balance : balancers) {
          const bool paper = balance == "paper";
          jobs_.push_back(cluster.steady_run(purpose("speedup", setting, balance, size), factors,
                                             seconds, paper ? period : 0, paper ? options : ""));
        }
      }
    };
    const Words all{"adaptive", "off", "paper"};
    if (!papers().real) add(papers(), "fixed", sizes_.back(), all, 8, fine_epsilon(chosen_.nodes));
    add(loaded(computers_.default_mups, ""), "fast", sizes_.back(), all, 100, "");
    if (computers_.can_share) return add_twins();
    const Cluster slow = loaded(computers_.reference_mups, "--kernel reference --halo 1");
    add(slow, "slow", even(std::max<double>(slow.nodes, 4000 * std::sqrt(scale_ * slow.nodes / 2))),
        {"off", "paper"}, 2, "--epsilon 0.01");
  }

  // Figures 2 and 5 on a shared CPU. The two runs of a point feel the same changes of its speed.
  void add_twins() {
    const Cluster cluster = on_shared_cpu(computers_, chosen_.nodes, 2 * chosen_.nodes);
    const double size =
        std::max(even(chosen_.nodes), size_for(computers_, 0.25 * std::sqrt(scale_)));
    for (const Factors& factors : cluster.one_slow(chosen_.homogeneities)) {
      jobs_.push_back(cluster.twin_runs(purpose("speedup", "slow", "", size), factors, 24 * steady_,
                                        4, fine_epsilon(cluster.nodes)));
    }
  }

  // Figure 7. With one kernel and no deep halo, the size sets the work per exchange.
  void add_blindness() {
    const Cluster cluster = loaded(computers_.portable_mups, "--kernel portable --halo 1");
    Factors factors(cluster.nodes, 1);
    factors.back() = 10;
    for (const double size : {250, 750, 2400, 4200, 7500}) {
      const double sweep = cluster.sweep_seconds(size);
      if (size < cluster.nodes || (size > 750 && sweep > 0.15 * scale_)) continue;
      for (const std::string balance : {"paper", "off", "adaptive"}) {
        const double period = balance == "paper" ? std::ceil(0.02 * scale_ / sweep) : 0;
        jobs_.push_back(cluster.steady_run(purpose("blindness", "", balance, size), factors,
                                           (period > 0 ? 0.3 : 0.7) * steady_, period));
      }
    }
  }

  // Figure 10: 200 rows a node by default. Mixed speeds run from 1/4 to 1, in a scattered order.
  void add_scaling(int nodes) {
    const double size = nodes * even(sizes_.front() / 5);
    const Cluster cluster = fixed(nodes, size, 0.05, "");
    Factors one_slow(nodes, 1);
    one_slow.back() = 4;
    Factors mixed(nodes);
    for (int i = 0; i < nodes; ++i)
      mixed[i] = 1 / (1 - 0.75 * (i * (nodes / 2 - 1) % nodes) / (nodes - 1));
    for (const std::string balance : {"adaptive", "off", "paper"}) {
      const double period = balance == "paper" ? 4 : 0;
      const std::string options = period > 0 ? fine_epsilon(nodes) : "";
      jobs_.push_back(cluster.steady_run(purpose("scaling", "one-slow", balance, size), one_slow,
                                         steady_, period, options));
      jobs_.push_back(cluster.steady_run(purpose("scaling", "mixed", balance, size), mixed, steady_,
                                         period, options));
    }
  }

  // Figure 12.
  void add_moving_load(int repeat) {
    constexpr int nodes = 16;
    const double size = nodes * even(sizes_.front() / 5);
    const Cluster cluster = fixed(nodes, size, 0.008 / scale_, "");
    const std::int64_t sweeps = std::max<std::int64_t>(12, std::llround(300 * scale_));
    for (const std::int64_t every : {4, 10, 25, 75}) {
      if (every >= sweeps) continue;
      for (const std::string balance : {"adaptive", "off", "paper"}) {
        Sample moving = purpose("moving", std::to_string(every), balance, size);
        moving.repeat = repeat;
        const std::string more =
            balance == "paper" ? " --resize-every 2 " + fine_epsilon(nodes) : "";
        jobs_.push_back(cluster.moving_run(moving, every, sweeps, "--balance " + balance + more));
      }
    }
  }

  // Figure 8. The job is known by its last point.
  void add_scan(int repeat) {
    const auto sweeps = std::llround(400'000 * chosen_.seconds);
    Sample last = purpose("scan", "", "off", 64);
    last.nominal = 3.1;
    last.nodes = 1;
    last.load_mode = "none";
    const std::string line = fmt::format(
        "--scan 1.6,1.9,2.1,2.2,2.23,2.25,2.27,2.29,2.31,2.35,2.45,2.7,{} --size 8,16,32,{} "
        "--sweeps {} --thermalize {} --seed {}",
        last.nominal, last.size, sweeps, sweeps / 20, repeat + 1);
    jobs_.push_back({last, words(line), 5 * chosen_.seconds});
  }

  // Figure 9.
  void add_convergence() {
    const Cluster cluster = papers();
    const Factors factors = *cluster.one_slow(chosen_.homogeneities).rbegin();
    const double sweeps = 8 * std::ceil(0.4 * steady_ / cluster.sweep_seconds(sizes_.front()) / 8);
    const std::string equal = fmt::format(  // or adaptive would begin on the right ones
        " --stripes {}",
        fmt::join(equal_heights(cluster.nodes, std::llround(sizes_.front())), ","));
    for (const std::string balance : {"paper", "adaptive"}) {
      const std::string more =
          balance == "paper" ? " --resize-every 8 " + fine_epsilon(cluster.nodes) : equal;
      jobs_.push_back(cluster.whole_run(purpose("convergence", "", balance, sizes_.front()),
                                        factors, sweeps, "--balance " + balance + more));
      jobs_.back().log = "convergence-" + balance + ".csv";
    }
  }

  // Figure 6.
  void add_timeline() {
    const Cluster cluster = papers().real ? loaded(computers_.default_mups, "") : papers();
    const auto phase = 1 + std::llround(1.2 * steady_ / cluster.sweep_seconds(sizes_.back()));
    Factors factors(cluster.nodes, 1);
    PlannedRun job = cluster.whole_run(purpose("timeline", "changing", "adaptive", sizes_.back()),
                                       factors, static_cast<double>(5 * phase), "");
    job.log = "timeline.csv";
    const auto change = [&](int number, double& factor, double value) {
      factor = value;
      job.options = job.options + cluster.slow_down(number * phase, factors);
    };
    change(1, factors.back(), 4);
    change(2, factors.front(), 2);
    change(3, factors.back(), 1);
    change(4, factors.front(), 1);
    jobs_.push_back(job);
  }

  const FigureOptions& chosen_;
  Computers computers_;
  double scale_;   // of all times, against the default
  double steady_;  // seconds for which a steady state is measured
  std::vector<double> sizes_;
  std::vector<PlannedRun> jobs_;
};

}  // namespace

PlannedRun pilot_job(const FigureOptions& chosen, const std::string& kernel) {
  const double size = static_cast<double>(chosen.sizes.front());
  Sample sample = purpose("pilot", kernel, "off", size);
  sample.nodes = 1;
  sample.load_mode = "none";
  const double seconds = 0.1 * chosen.seconds;
  return {sample,
          words(fmt::format("--size {} --kernel {} --workers 1 --sweeps 1e12 --max-time {:.3g}",
                            size, kernel, seconds)),
          seconds};
}

PlannedRun calibration_job(const Computers& computers, const std::string& way) {
  return on_shared_cpu(computers, 4, 4)
      .whole_run(purpose("pilot", way, "off", size_for(computers, 0.15)), {1, 1, 1, 4}, 3,
                 "--balance off");
}

std::vector<PlannedRun> plan_jobs(const FigureOptions& chosen, const Computers& computers) {
  Planner planner(chosen, computers);
  std::vector<PlannedRun> all = planner.single_jobs();
  for (int repeat = 0; repeat < chosen.repeats; ++repeat) {
    std::vector<PlannedRun> jobs = planner.repeated_jobs(repeat);
    if (repeat % 2 == 1) std::ranges::reverse(jobs);  // a steady drift then cancels
    for (PlannedRun& job : jobs) {
      job.sample.repeat = repeat;
      for (PlannedRun& twin : job.twin) twin.sample.repeat = repeat;
      all.push_back(std::move(job));
    }
  }
  return all;
}

}  // namespace ising
