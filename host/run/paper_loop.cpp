// The paper's loop, as the host sees it. The numbers in brackets are the paper's equations.
#include "host/run/paper_loop.hpp"

#include "host/run/closing.hpp"
#include "host/run/stragglers.hpp"
#include "host/run/surveys.hpp"
#include "host/run/sweep_orders.hpp"
#include "host/run/two_passes.hpp"

namespace ising {
namespace {

Verdict unless_forced(const Verdict& verdict, const Run& run, std::int64_t sweep) {
  const BalanceSettings& settings = run.settings.balance;
  if (!settings.resize_at.contains(sweep)) return verdict;
  return {settings.resize_at.at(sweep), true, "forced by --resize-at", true};
}

// No worker can leave before a resize that has been ordered. So that none is held to more than one
// epoch, a resize behind a longer order waits, and is then decided on again.
Verdict unless_sweeping(Verdict verdict, Run& run) {
  if (!verdict.resize || run.under_way.empty()) return verdict;
  if (!run.awaits_rest && run.under_way[0].is_one_epoch(run.physics.plan())) return verdict;
  run.awaits_rest = true;
  verdict.resize = false;
  verdict.reason += " but an order is under way";
  return verdict;
}

}  // namespace

// The array a[i] has the first row of each stripe. The paper counts its decisions by t_MC: a_before
// is its array for t_MC - 1, and a_now that for t_MC.
bool step(Run& run) {
  send_orders(run);
  if (run.under_way.empty()) return gather_totals(run);  // after the last sweep
  relieve_stragglers(run);                               // not in the paper
  if (!gather_reports(run)) return false;                // some worker is still sweeping

  if (const std::optional<Period> times = times_to_decide_on(run)) {  // every n_resize sweeps
    const Partition a_before = run.a;
    const Measurement measured = run.balancer->measure(*times, run.outlook());  // (18)
    const Heights heights = run.balancer->new_heights(measured);                // (19), (20)
    const Verdict test = run.balancer->test(measured, heights);                 // (21)
    const Verdict verdict = unless_sweeping(unless_forced(test, run, times->end()), run);
    run.observer.decided(*times, {measured, verdict});

    const Partition a_now = verdict.resize ? Partition(verdict.heights) : a_before;  // (22)
    send_two_passes(run, a_before, a_now);
    run.a = a_now;
  }
  tend_surveys(run);  // not in the paper
  return true;
}

}  // namespace ising
