// One run of ising-host, or one point or the crossing of a scan: what it was for, and what it
// measured. A row of runs.csv.
#pragma once

#include <string>
#include <vector>

namespace ising {

// Runs of protocol 1 included their start, and emulated with --slowdown. Those of 1 and 2 have the
// host's own H under real load too, and no shared CPU.
constexpr double current_protocol = 3;

struct Sample {
  std::string experiment;  // named in experiments.cpp
  std::string setting;     // runs of one experiment and setting differ only in `balance`
  std::string balance;     // off, adaptive, paper, or n_resize for the paper's balancer
  double size = 0;
  double nominal = 0;  // H; for a scan, T
  double repeat = 0;
  double nodes = 0;
  std::string load_mode = {};  // real, shared (real, on nodes that share a CPU), emulated or none
  double protocol = current_protocol;
  double node_mups = 0;    // of a fast node, if the rates are fixed; measured if it is shared
  double summed_mups = 0;  // of all nodes, if the rates are fixed

  double mups = 0;
  double steady_mups = 0;
  double sweeps = 0;
  double homogeneity = 0;
  double work_ms = 0;        // CPU time of all workers, per halo exchange
  double computing_ms = 0;   // per sweep, of the worker that computed longest
  double overhead_ms = 0;    // the rest of a sweep's time
  double resize_ms = 0;      // per resize, of the worker that took longest
  double first_resizes = 0;  // before the first decision to keep the stripes
  double parked = 0;         // workers, at the end
  double energy = 0;
  double specific_heat = 0;
  double abs_magnetization = 0;
  double binder = 0;
  std::string command = {};
  std::string hardware = {};

  bool same_run(const Sample& other) const;
};

using Samples = std::vector<Sample>;

std::string samples_heading();
std::string sample_line(Sample sample);
Samples parse_samples(const std::string& csv);

// Runs made in different ways must not meet in one figure.
Samples of_newest_protocol(Samples samples);

double median(std::vector<double> values);

}  // namespace ising
