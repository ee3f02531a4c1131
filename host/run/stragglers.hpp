// A worker that has fallen far behind is parked at once, without waiting for its report.
#pragma once

#include "host/run/run.hpp"

namespace ising {

// Whether the workers should say when they are behind. A user's n_resize allows no such resize.
inline bool minds_stragglers(const Run& run) {
  const BalanceSettings& balance = run.settings.balance;
  return balance.mode == Balance::adaptive && !balance.resize_every && run.crew.size() > 1;
}

// Takes the notices that have come, and acts on them.
void relieve_stragglers(Run& run);

}  // namespace ising
