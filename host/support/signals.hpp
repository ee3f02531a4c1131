// SIGINT, SIGTERM and SIGHUP ask the run to stop in good order. A second one ends it at once.
#pragma once

namespace ising {

void catch_stop_signals();
bool stop_signalled();

}  // namespace ising
