// When a run is not worth waiting for. Its trajectory is fixed, so other workers can simply begin
// it again from its last save. They need nothing from the slow one, which may even be frozen.
#pragma once

#include "host/job/lane.hpp"

namespace ising {

struct Takeover {
  Lane* from = nullptr;
  Lane* to = nullptr;
};

// For a time at which some workers have no point. It also sends the probes that it needs.
Takeover find_takeover(Lanes& lanes, Team& team);

// Whether a job that is stopping should rather end this lane's run with its last save.
bool is_holding_up_a_stop(const Lane& lane, const Lanes& lanes);

}  // namespace ising
