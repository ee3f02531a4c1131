#include "host/run/surveys.hpp"

#include "common/clocks.hpp"

namespace ising {
namespace {

constexpr double probe_seconds = 0.08;  // several time slices, even among ten competitors
constexpr double pause_seconds = 0.12;

std::vector<LinkSurvey::Sounding> sound(Run& run, const Partition& partition) {
  std::vector<LinkSurvey::Sounding> soundings = run.estimates.soundings(partition);
  for (const auto& one : soundings) run.crew.send(one.worker, Sound{run.crew[one.peer].task});
  return soundings;
}

void take(Run& run, int worker, const Sounded& sounded) {
  run.estimates.sounded(worker, sounded.is_complete ? std::optional(sounded.link) : std::nullopt);
}

void take(Run& run, int worker, const Probed& probed) {
  if (run.a.stripe(worker).empty()) run.estimates.probed(worker, probed.times);
  run.observer.probed(run, worker, probed.times);
  run.next_probe[worker] = wall_seconds() + pause_seconds;
}

}  // namespace

void survey(Run& run) {
  Crew& crew = run.crew;
  for (int i = 0; i < crew.size(); ++i) crew.send(i, Probe{tuning::sample_seconds});
  for (int i = 0; i < crew.size(); ++i) run.estimates.probed(i, crew.await<Probed>(i).times);
  const Partition all(Heights(crew.size(), 1));
  for (auto soundings = sound(run, all); !soundings.empty(); soundings = sound(run, all)) {
    for (const auto& one : soundings) take(run, one.worker, crew.await<Sounded>(one.worker));
  }
}

void tend_surveys(Run& run) {
  for (int i = 0; i < run.crew.size(); ++i) {
    if (const auto sounded = run.crew.arrived<Sounded>(i)) take(run, i, *sounded);
    if (const auto probed = run.crew.arrived<Probed>(i)) take(run, i, *probed);
    if (run.a.stripe(i).empty() && wall_seconds() >= run.next_probe[i] &&
        run.estimates.wants_probe(i)) {
      run.crew.send(i, Probe{probe_seconds});
      run.next_probe[i] = HUGE_VAL;  // until it is answered
    }
  }
  if (run.settings.balance.mode == Balance::adaptive) sound(run, run.a);
}

}  // namespace ising
