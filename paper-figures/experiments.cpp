#include "paper-figures/experiments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <set>

#include "host/balance/performance_model.hpp"

namespace ising {
namespace {

// Some nodes, and the way to slow them down.
class Cluster {
 public:
  Cluster(int nodes, int cpus)
      : nodes_(nodes),
        real_(cpus >= nodes),
        base_(2 * static_cast<double>(ceil_div(nodes, cpus))) {}

  int nodes() const { return nodes_; }

  // How many times slower the last node must be for each H. Real load comes in whole processes.
  std::set<double> factors(const std::vector<double>& homogeneities) const {
    std::set<double> factors;
    for (const double h : homogeneities) {
      const double factor = (nodes_ - h) / ((nodes_ - 1) * h);
      factors.insert(real_ ? std::round(factor) : std::round(100 * factor) / 100);
    }
    return factors;
  }

  // Emulation slows even the fast nodes, until all together need half of the CPUs.
  Words slow_down(std::int64_t sweep, std::vector<double> factors) const {
    for (double& factor : factors) factor = real_ ? factor - 1 : base_ * factor;
    const std::string option = real_ ? "--load" : "--slowdown";
    const std::string list = fmt::format("{:g}", fmt::join(factors, ","));
    return sweep == 0 ? Words{option, list}
                      : Words{option + "-at", fmt::format("{}:{}", sweep, list)};
  }

  // A run that ends by the clock, with the last node `factor` times slower.
  Job job(Sample purpose, double factor, double seconds, const std::string& options) const {
    std::vector<double> factors(nodes_, 1);
    factors.back() = factor;
    Powers powers(nodes_, 1);
    powers.back() = 1 / factor;
    purpose.nominal = std::round(1e4 * homogeneity(powers)) / 1e4;
    purpose.nodes = nodes_;
    purpose.load_mode = real_ ? "real" : "emulated";
    const std::string common =
        fmt::format("--size {} --sweeps 1e12 --max-time {:.3g} ", purpose.size, seconds);
    return {purpose, words(common + options) + slow_down(0, factors), seconds};
  }

 private:
  int nodes_;
  bool real_;
  double base_;
};

// Real load, on as many nodes as have a CPU.
Cluster loaded_cluster(const FigureOptions& chosen, int cpus) {
  return {std::clamp(cpus, 2, chosen.nodes), cpus};
}

Sample purpose(const char* experiment, std::string setting, std::string balance,
               std::int64_t size) {
  Sample sample;
  sample.experiment = experiment;
  sample.setting = std::move(setting);
  sample.balance = std::move(balance);
  sample.size = static_cast<double>(size);
  return sample;
}

// Figures 2 to 4. An unbalanced run has no transient, so it can be short.
void add_model_jobs(std::vector<Job>& jobs, const FigureOptions& chosen, const Cluster& cluster) {
  const std::string regime = "--kernel portable --halo 1";
  for (const std::int64_t size : chosen.sizes) {
    for (const double factor : cluster.factors(chosen.homogeneities)) {
      jobs.push_back(cluster.job(purpose("model", regime, "off", size), factor,
                                 0.4 * chosen.seconds, regime + " --balance off"));
      for (const std::string period : {"1", "2", "8", "32"}) {
        jobs.push_back(cluster.job(purpose("model", regime, period, size), factor, chosen.seconds,
                                   regime + " --balance paper --resize-every " + period));
      }
    }
  }
}

// Figure 5: today's defaults, and the paper's balancer in its own regime.
void add_speedup_jobs(std::vector<Job>& jobs, const FigureOptions& chosen, const Cluster& cluster) {
  const std::string slow = "--kernel reference --halo 1";
  for (const double factor : cluster.factors(chosen.homogeneities)) {
    const auto add = [&](const std::string& regime, const std::string& balance, double share,
                         const std::string& more) {
      jobs.push_back(
          cluster.job(purpose("speedup", regime.empty() ? "fast" : "slow", balance,
                              regime.empty() ? chosen.sizes.back() : chosen.sizes.front()),
                      factor, share * chosen.seconds, regime + " --balance " + balance + more));
    };
    add("", "adaptive", 0.8, "");
    add("", "off", 0.8, "");  // as long, or its start would flatter the others
    add("", "paper", 0.8, "");
    add(slow, "off", 0.6, "");
    add(slow, "paper", 1.2, " --resize-every 1");
  }
}

// Figure 7. With one kernel and no deep halo, the size sets the work per exchange.
void add_blindness_jobs(std::vector<Job>& jobs, const FigureOptions& chosen,
                        const Cluster& cluster) {
  constexpr double factor = 10;
  for (const std::int64_t size : {250, 750, 2400, 4200, 7500}) {
    const double sweep_seconds = 3.5e-9 * static_cast<double>(size * size);  // roughly
    const double seconds = std::max(0.6 * chosen.seconds, 35 * sweep_seconds);
    if (size < cluster.nodes() || (size > 750 && seconds > 2.5 * chosen.seconds)) continue;
    const std::string period = fmt::format(" --resize-every {}", std::ceil(0.02 / sweep_seconds));
    for (const std::string balance : {"paper", "off", "adaptive"}) {
      jobs.push_back(cluster.job(
          purpose("blindness", "", balance, size), factor,
          balance == "off" ? 0.6 * chosen.seconds : seconds,
          "--kernel portable --halo 1 --balance " + balance + (balance == "paper" ? period : "")));
    }
  }
}

// Figure 8.
void add_physics_jobs(std::vector<Job>& jobs, const FigureOptions& chosen, int repeat) {
  constexpr std::int64_t size = 64;
  const auto sweeps = std::llround(40000 * chosen.seconds);
  for (const double temperature : {1.6, 1.9, 2.1, 2.2, 2.25, 2.3, 2.35, 2.45, 2.7, 3.1}) {
    Sample sample = purpose("physics", "", "off", size);
    sample.nominal = temperature;
    sample.nodes = 1;
    sample.load_mode = "none";
    jobs.push_back(
        {sample,
         words(fmt::format(
             "--size {} --temperature {} --sweeps {} --thermalize {} --seed {} --workers 1", size,
             temperature, sweeps, sweeps / 20, repeat + 1)),
         0.12 * chosen.seconds});
  }
}

}  // namespace

std::vector<Job> plan_jobs(const FigureOptions& chosen, int cpus) {
  std::vector<Job> all;
  for (int repeat = 0; repeat < chosen.repeats; ++repeat) {
    std::vector<Job> jobs;
    add_model_jobs(jobs, chosen, {chosen.nodes, cpus});
    add_speedup_jobs(jobs, chosen, loaded_cluster(chosen, cpus));
    add_blindness_jobs(jobs, chosen, loaded_cluster(chosen, cpus));
    add_physics_jobs(jobs, chosen, repeat);
    if (repeat % 2 == 1) std::ranges::reverse(jobs);  // a steady drift then cancels
    for (Job& job : jobs) {
      job.sample.repeat = repeat;
      all.push_back(std::move(job));
    }
  }
  return all;
}

Job steady_job(const FigureOptions& chosen, int cpus) {
  return Cluster(chosen.nodes, cpus)
      .job(purpose("timeline", "steady", "adaptive", chosen.sizes.back()), 1, 0.3 * chosen.seconds,
           "");
}

Job timeline_job(const FigureOptions& chosen, int cpus, double steady_mups) {
  const Cluster cluster(chosen.nodes, cpus);
  const std::int64_t size = chosen.sizes.back();
  const double phase = 0.6 * chosen.seconds;
  const std::int64_t sweeps =
      1 + std::llround(phase * steady_mups * 1e6 / static_cast<double>(size * size));
  std::vector<double> factors(chosen.nodes, 1);
  Job job = steady_job(chosen, cpus);
  job.sample.setting = "changing";
  job.seconds = 6 * phase;
  job.options =
      words(fmt::format("--size {} --sweeps {}", size, 5 * sweeps)) + cluster.slow_down(0, factors);
  const auto change = [&](int number, double& factor, double value) {
    factor = value;
    job.options = job.options + cluster.slow_down(number * sweeps, factors);
  };
  change(1, factors.back(), 4);
  change(2, factors.front(), 2);
  change(3, factors.back(), 1);
  change(4, factors.front(), 1);
  return job;
}

}  // namespace ising
