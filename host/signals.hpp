// SIGINT, SIGTERM and SIGHUP ask the run to stop in good order. A second one ends it at once.
#pragma once

namespace ising {

constexpr int exit_finished = 0;
constexpr int exit_failed = 1;
constexpr int exit_bad_input = 2;
constexpr int exit_stopped = 3;

void catch_stop_signals();
bool stop_signalled();

// Thrown by waits during start-up, when there are no results to stop for yet.
class Interrupted {};

}  // namespace ising
