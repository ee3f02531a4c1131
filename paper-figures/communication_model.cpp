#include "paper-figures/communication_model.hpp"

#include <map>

#include "host/balance/performance_model.hpp"

namespace ising {

double Costs::steady_rate(double h, double period) const {
  const double seconds = period == 0 ? computing / unbalanced_rate(nodes, h)
                                     : computing / balanced_rate(nodes, h) + decision / period;
  return sites / (seconds + 2 * exchange) / 1e6;
}

double Costs::whole_rate(double h, double period, double sweeps) const {
  const double first_period =
      period * computing * (1 / unbalanced_rate(nodes, h) - 1 / balanced_rate(nodes, h));
  return sweeps / (sweeps / steady_rate(h, period) + (first_period + resize) * 1e6 / sites);
}

std::optional<Costs> costs_at(const Samples& samples, double size) {
  std::map<std::string, std::vector<double>> ms;
  double nodes = 0;
  for (const Sample& run : samples) {
    if (run.experiment != "costs" || run.size != size) continue;
    nodes = run.nodes;
    ms[run.setting].push_back(run.setting == "resize" ? run.resize_ms : run.overhead_ms);
    if (run.setting == "exchange") ms["computing"].push_back(run.computing_ms);
  }
  if (ms.size() < 4) return std::nullopt;
  const auto seconds = [&](const char* cost) { return median(ms[cost]) / 1e3; };
  // The flat lattice's rows need not divide evenly.
  const double timed_rows = std::ceil(flat_height(size, nodes) / nodes);
  return Costs{static_cast<int>(nodes),
               size * size,
               seconds("computing") * size / nodes / timed_rows,
               seconds("exchange") / 2,
               seconds("decision") - seconds("exchange"),
               seconds("resize")};
}

}  // namespace ising
