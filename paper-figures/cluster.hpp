// Some nodes, the way to slow them down, and the runs of ising-host that measure them.
#pragma once

#include <set>

#include "host/support/subprocess.hpp"
#include "paper-figures/sample.hpp"

namespace ising {

struct PlannedRun {
  Sample sample;  // its purpose filled in
  Words options;
  double seconds = 0;    // roughly
  std::string log = {};  // the name under which to keep its balance log, if at all

  // On a shared CPU, the balanced run that goes on for as long as this unbalanced one does.
  std::vector<PlannedRun> twin = {};
};

// How many times slower than a fast node each node is.
using Factors = std::vector<double>;

struct Cluster {
  int nodes = 0;
  bool real = false;     // real load, or else emulated nodes of fixed rates
  double node_mups = 0;  // of a fast node. Under real load it only sizes the runs
  std::string regime;    // options for the kernel and the halo
  bool shared = false;   // the nodes are shares of one CPU

  // For each H, the nodes with the last one slowed. Real load comes in whole processes.
  std::set<Factors> one_slow(const std::vector<double>& homogeneities) const;

  // The options that slow the nodes from `sweep` on.
  Words slow_down(std::int64_t sweep, const Factors& factors) const;

  // The time of a sweep with all nodes fast, without communication: the paper's delta t^P.
  double sweep_seconds(double size) const { return size * size / (nodes * node_mups * 1e6); }

  // A run of that many sweeps.
  PlannedRun whole_run(Sample purpose, const Factors& factors, double sweeps,
                       const std::string& options) const;

  // The same on emulated nodes that each draw a new rate every `every` sweeps, evenly from 40% to
  // all of a fast node's. The draws depend only on the purpose's repeat.
  PlannedRun moving_run(Sample purpose, std::int64_t every, std::int64_t sweeps,
                        const std::string& options) const;

  // A run that leaves out its start, and then measures for about `seconds`. For the paper's
  // balancer, `period` is n_resize.
  PlannedRun steady_run(const Sample& purpose, const Factors& factors, double seconds,
                        double period = 0, const std::string& options = "") const;

  // An unbalanced run with the paper's as its twin, which measures for about `seconds`.
  PlannedRun twin_runs(Sample purpose, const Factors& factors, double seconds, double period,
                       const std::string& options) const;
};

}  // namespace ising
