#include "host/output/run_result.hpp"

#include "host/balance/performance_model.hpp"

namespace ising {

void Performance::enlist(const Team& team) {
  workers.resize(team.size());
  lateness.resize(workers.size());
  for (int i = 0; i < team.size(); ++i) {
    workers[i].node = team[i].node.name;
    workers[i].computer = team[i].computer;
    workers[i].cpus = team[i].ready.cpus;
    workers[i].kernel = team[i].ready.kernel;
  }
}

void Performance::add(const Period& period) {
  halo = period.depth;
  allowed.add(period);
  imbalance_seconds += period.most(busy_seconds) - period.mean(busy_seconds);
  // All but the last to finish also idle for that one, which is imbalance.
  balancing_seconds += period.mean(&Times::resizing) + period.least(&Times::idle);
  for (int i = 0; i < period.partition.workers(); ++i) {
    workers[i].times += period.times[i];
    workers[i].rows = period.partition.stripe(i).count();
  }
}

void Performance::add_probe(int worker, const Times& times) {
  workers[worker].probes += times;
  allowed.add_probe(worker, times);
}

std::optional<double> Performance::steady_mups(const Lattice& lattice) const {
  if (steady_sweeps <= 0) return std::nullopt;
  return static_cast<double>(lattice.sites()) * static_cast<double>(steady_sweeps) /
         (seconds - steady_from) / 1e6;
}

double Performance::mups(const Lattice& lattice) const {
  if (sweeps == 0) return 0;
  return static_cast<double>(lattice.sites()) * static_cast<double>(sweeps) / seconds / 1e6;
}

std::optional<double> Performance::homogeneity(double (*seconds_of)(const Times&)) const {
  Powers powers;
  for (const WorkerResult& worker : workers) {
    Times all = worker.times;
    all += worker.probes;
    if (seconds_of(all) > 0) powers.push_back(all.work / seconds_of(all));
  }
  return powers.empty() ? std::nullopt : std::optional(ising::homogeneity(powers));
}

}  // namespace ising
