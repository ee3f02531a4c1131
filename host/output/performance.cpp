#include "host/output/performance.hpp"

#include "host/balance/performance_model.hpp"

namespace ising {

// A worker that is gone stays listed if it has finished points.
void Performance::enlist(const Team& team) {
  while (std::ssize(workers) > team.size() && workers.back().points == 0) workers.pop_back();
  workers.resize(std::max<std::size_t>(workers.size(), team.size()));
  for (int i = 0; i < team.size(); ++i) {
    workers[i].node = team[i].node.name;
    workers[i].computer = team[i].computer;
    workers[i].cpus = team[i].room.cpus;
    workers[i].kernel = team[i].ready.value_or(Ready{}).kernel;
    workers[i].peak_bytes = team[i].peak_bytes;
  }
}

void Performance::note(const Crew& crew, const Partition& stripes) {
  for (int i = 0; i < stripes.workers(); ++i) {
    workers[crew.in_team(i)].rows = stripes.stripe(i).count();
    workers[crew.in_team(i)].peak_bytes = crew[i].peak_bytes;
    if (const auto& ready = crew[i].ready) workers[crew.in_team(i)].kernel = ready->kernel;
  }
}

void Performance::add(const Period& period, int first_worker) {
  halo = period.depth;
  allowed.add(period);
  imbalance_seconds += period.most(busy_seconds) - period.mean(busy_seconds);
  // All but the last to finish also idle for that one, which is imbalance.
  balancing_seconds += period.mean(&Times::resizing) + period.least(&Times::idle);
  for (int i = 0; i < period.partition.workers(); ++i)
    workers[first_worker + i].times += period.times[i];
}

std::optional<double> Performance::steady_mups() const {
  if (!thermalized || updates <= thermalized->updates) return std::nullopt;
  return (updates - thermalized->updates) / (seconds - thermalized->seconds) / 1e6;
}

double Performance::share_of_messages() const {
  double least = seconds;
  for (const WorkerPerformance& worker : workers) {
    if (worker.rows > 0)
      least = std::min(least, std::max(0.0, worker.times.elapsed() - worker.times.busy()));
  }
  return least / seconds;
}

std::optional<double> Performance::homogeneity(double (*seconds_of)(const Times&)) const {
  Powers powers;
  for (const WorkerPerformance& worker : workers) {
    Times all = worker.times;
    all += worker.probes;
    if (seconds_of(all) > 0) powers.push_back(all.work / seconds_of(all));
  }
  return powers.empty() ? std::nullopt : std::optional(ising::homogeneity(powers));
}

}  // namespace ising
