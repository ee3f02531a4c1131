// The runs behind the figures, in the order in which to make them.
#pragma once

#include "paper-figures/options.hpp"
#include "paper-figures/sample.hpp"

namespace ising {

struct Job {
  Sample sample;  // its purpose filled in
  Words options;
  double seconds = 0;  // roughly
};

// `cpus` is how many of the nodes can have a CPU of their own. Every repeat goes through all points
// before the next begins, so that a drift of the machine's speed touches all points alike.
std::vector<Job> plan_jobs(const FigureOptions& chosen, int cpus);

// Figure 6 changes the load at certain sweeps, so it needs the rate of an unloaded run first.
Job steady_job(const FigureOptions& chosen, int cpus);
Job timeline_job(const FigureOptions& chosen, int cpus, double steady_mups);

}  // namespace ising
