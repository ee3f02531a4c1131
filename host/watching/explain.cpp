// --explain: a balancing step in the paper's notation, which counts workers and rows from 1.
#include "host/watching/watching.hpp"

#include <fmt/format.h>

#include "host/balance/transfer_plan.hpp"

namespace ising {
namespace {

std::string array_of(const Partition& a) {
  std::string text;
  for (int i = 0; i <= a.workers(); ++i) text += fmt::format(" {:>6}", a[i] + 1);
  return text;
}

// An equation's number stands only over what it has given.
const char* origin_of_heights(Balance mode, const Decision& decision) {
  if (decision.forced) return "L_i' forced";
  if (mode == Balance::off || decision.powers.empty()) return "L_i' kept";
  return mode == Balance::paper ? "L_i' (19)" : "L_i' adaptive";
}

std::string explain_forecast(const Forecast& forecast) {
  constexpr auto row = "  {:<12} {:>5} {:>10} {:>8} {:>10} {:>8} {:>8} {:>9}\n";
  std::string text = fmt::format(row, "ms a sweep", "halo", "computing", "ghosts", "exchanges",
                                 "stalls", "links", "total");
  for (const auto& [name, time] :
       {std::pair("as ordered", forecast.now), {"on L_i'", forecast.next}}) {
    const auto ms = [](double seconds) { return fmt::format("{:.3f}", 1e3 * seconds); };
    text += fmt::format(row, name, time.depth, ms(time.computing), ms(time.ghosts),
                        ms(time.exchanges), ms(time.stalls), ms(time.links), ms(time.total()));
  }
  const double gain = 1e3 * std::max(0.0, forecast.gain);
  return text +
         fmt::format(
             "  cautious gain: {:.3f} ms a sweep × {:.0f} sweeps = {:.3f} ms; cost: {:.3f} ms\n",
             gain, forecast.sweeps, gain * forecast.sweeps, 1e3 * forecast.cost);
}

}  // namespace

std::string explain_decision(Balance mode, std::int64_t t_mc, const Period& period,
                             const Decision& decision) {
  std::string text = fmt::format("t_MC = {}, after sweep {}\n  {:>4} {:>8} {:>12} {:>14} {:>14}\n",
                                 t_mc, period.end(), "i", "L_i", "Δt_i / s",
                                 mode == Balance::adaptive ? "P_i smoothed" : "P_i (18)",
                                 origin_of_heights(mode, decision));
  for (int i = 0; i < period.partition.workers(); ++i) {
    text += fmt::format("  {:>4} {:>8} {:>12.6f} {:>14} {:>14}\n", i + 1,
                        period.partition.stripe(i).count(), decision.seconds[i],
                        decision.powers.empty() ? "-" : fmt::format("{:.1f}", decision.powers[i]),
                        decision.heights[i]);
  }
  if (!decision.powers.empty()) {
    const double h = homogeneity(decision.powers);
    text += fmt::format("  H = n min P_i / ΣP_i = {:.3f} (11), so S = 1/H = {:.2f} (12)\n", h,
                        speedup(h));
  }
  if (decision.forecast) text += explain_forecast(*decision.forecast);
  std::string reason = decision.reason;
  if (const std::size_t at = reason.find("epsilon"); at != std::string::npos)
    reason.replace(at, 7, "ε");
  return text + fmt::format("  {}: {}\n", reason, decision.resize ? "resize" : "keep the stripes");
}

std::string explain_resize(const Partition& before, const Partition& after) {
  std::string text = fmt::format("  a[i] at t_MC - 1:{}\n  a[i] at t_MC:    {}\n", array_of(before),
                                 array_of(after));
  for (const Move& move : plan_transfer(before, after)) {
    const bool first = move.sends_first();
    text += fmt::format(
        "  pass {}: a[{}] moves by d = {:+}: worker {} sends its {} {} slices to worker {}",
        first ? 1 : 2, std::max(move.from, move.to) + 1, first ? move.slices : -move.slices,
        move.from + 1, first ? "first" : "last", move.slices, move.to + 1);
    if (const std::int64_t held = before.stripe(move.from).count(); held < move.slices) {
      text += fmt::format("; it holds {}, so it waits and forwards", held);
    }
    text += '\n';
  }
  return text;
}

}  // namespace ising
