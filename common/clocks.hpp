// The system's clocks, in seconds.
#pragma once

namespace ising {

// Never jumps. Only differences mean anything.
double wall_seconds();

// Since 1970: the one clock that different nodes roughly share.
double calendar_seconds();

// The CPU time of this process.
double cpu_seconds();

// How long this process has been ready to run without a CPU; 0 where the system does not say.
double queued_seconds();

}  // namespace ising
