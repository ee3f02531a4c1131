// The runs behind the figures, in the order in which to make them.
#pragma once

#include "paper-figures/cluster.hpp"
#include "paper-figures/options.hpp"

namespace ising {

// What the runs are sized by.
struct Computers {
  int cpus = 0;             // how many of the nodes can have a CPU of their own
  double default_mups = 0;  // of one worker, by kernel
  double portable_mups = 0;
  double reference_mups = 0;
  bool can_share = false;  // one CPU can be several nodes
};

// A short run that finds one of those rates.
PlannedRun pilot_job(const FigureOptions& chosen, const std::string& kernel);

// A short run on a shared CPU. If the shares hold, it measures its nominal H.
PlannedRun calibration_job(const Computers& computers, const std::string& way);

// Every repeat goes through all points before the next begins, so that a drift of the machine's
// speed touches all points alike.
std::vector<PlannedRun> plan_jobs(const FigureOptions& chosen, const Computers& computers);

}  // namespace ising
