// --target-error: when a run has done enough.
//
// A run is judged only after certain numbers of sweeps, and from its measurements alone. So it ends
// at the same sweep on any workers, and a smaller target only ever makes it go on from there.
#pragma once

#include "host/physics/result.hpp"

namespace ising {

constexpr std::int64_t default_cap = 1'000'000'000;  // sweeps

// The first such number above `sweep`: 256, 320, 384, 448, 512, 640, and so on.
std::int64_t next_judgement(std::int64_t sweep);
bool is_judged_at(std::int64_t sweep, const Physics& physics);

// Whether its errors are small enough, and can be trusted.
bool meets_targets(const Result& result, const Physics& physics);

// Whether a run ends with this result, by its targets or by its number of sweeps.
bool is_finished(const Result& result, const Physics& physics);

// About how many sweeps in all would meet the targets, whatever the cap.
double sweeps_for_targets(const Result& result, const Physics& physics);

// For --sweeps, so that the run is long enough and meets any targets; 0 if there is nothing to
// advise.
double sweeps_to_advise(const Result& result, const Physics& physics);

// Whether meeting `targets` implies meeting `others`, with their errors times `factor`.
bool are_as_strict(const std::vector<Target>& targets, const std::vector<Target>& others,
                   double factor = 1);

// As the option is written.
std::string text_of(const std::vector<Target>& targets);

}  // namespace ising
