#include "host/run/surveys.hpp"

#include "common/clocks.hpp"

namespace ising {
namespace {

std::vector<LinkSurvey::Sounding> sound(Run& run, const Partition& partition) {
  std::vector<LinkSurvey::Sounding> soundings = run.estimates.soundings(partition);
  for (const auto& one : soundings) run.crew.send(one.worker, Sound{run.crew[one.peer].task});
  return soundings;
}

// False if no answer had come. Nothing is known of a parked worker that has fallen silent.
bool take_answers(Run& run) {
  bool has_news = false;
  for (int i = 0; i < run.crew.size(); ++i) {
    const bool is_parked = run.a.stripe(i).empty();
    if (const auto sounded = run.crew.arrived<Sounded>(i))
      run.estimates.sounded(i, sounded->is_complete ? std::optional(sounded->link) : std::nullopt);
    if (const auto probed = run.crew.arrived<Probed>(i);
        probed && probed->lattice == run.crew.lattice()) {
      if (is_parked) run.estimates.probed(i, probed->times);
      if (run.a.rows() > 0) run.observer.probed(run, i, probed->times);
      has_news = true;
    }
    if (is_parked && !run.crew[i].is_awake() && run.estimates.is_known(i)) run.estimates.forget(i);
  }
  return has_news;
}

}  // namespace

// Many workers on few CPUs answer one by one, so the wait grows with the time that they have taken.
void survey(Run& run) {
  const double start = wall_seconds();
  std::vector<int> asked;
  Heights known(run.crew.size());
  take_answers(run);
  for (double last_news = start;; run.crew.listen()) {
    if (take_answers(run)) last_news = wall_seconds();
    for (int i = 0; i < run.crew.size(); ++i) {
      known[i] = run.estimates.is_known(i) ? 1 : 0;
      if (known[i] == 0 && run.crew.probe(i, tuning::sample_seconds)) asked.push_back(i);
    }
    std::erase_if(asked, [&](int i) { return known[i] > 0; });
    const bool is_late = wall_seconds() > 2 * last_news - start + tuning::shortest_patience;
    if (std::ranges::max(known) > 0 && (asked.empty() || is_late)) break;
    for (int i = 0; i < run.crew.size() && is_late; ++i) run.crew.rely_on(i);
  }
  const Partition ring(known);
  for (sound(run, ring); run.estimates.is_sounding_ring(); sound(run, ring)) {
    for (const int i : ring.active()) run.crew.rely_on(i);
    run.crew.listen();
    take_answers(run);
  }
}

void tend_surveys(Run& run) {
  take_answers(run);
  for (int i = 0; i < run.crew.size(); ++i) {
    if (run.a.stripe(i).empty() && run.estimates.wants_probe(i))
      run.crew.probe(i, tuning::probe_seconds, tuning::probe_pause);
  }
  if (run.settings.balance.mode == Balance::adaptive) sound(run, run.a);
}

}  // namespace ising
