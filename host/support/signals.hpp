// Signals that ask a run to end.
//
// The first one stops the run in good order. A second SIGINT, SIGTERM or SIGHUP makes the host give
// up its workers, and keep the newest save. A third SIGINT ends it at once.
#pragma once

#include <sys/types.h>

namespace ising {

void catch_stop_signals();
bool stop_signalled();

// A daemon that breaks down sends SIGTERM to its tasks. If that was the only signal, it is void.
void forgive_signal_from(pid_t daemon);

// After a second signal the host has a few seconds left. This lifts that limit, to write a save.
void take_time_to_finish();

}  // namespace ising
