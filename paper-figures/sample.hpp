// One run of ising-host: what it was for, and what it measured. A row of runs.csv.
#pragma once

#include <string>
#include <vector>

namespace ising {

struct Sample {
  std::string experiment;  // model, speedup, timeline, blindness or physics
  std::string setting;     // runs of one experiment and setting differ only in `balance`
  std::string balance;     // off, adaptive, paper, or n_resize for the paper's balancer
  double size = 0;
  double nominal = 0;  // H; for physics, T
  double repeat = 0;
  double nodes = 0;
  std::string load_mode;  // real, emulated or none

  double mups = 0;
  double homogeneity = 0;
  double work_ms = 0;        // CPU time of all workers, per halo exchange
  double first_resizes = 0;  // before the first decision to keep the stripes
  double energy = 0;
  double specific_heat = 0;
  double abs_magnetization = 0;
  std::string command;
  std::string hardware;

  bool same_run(const Sample& other) const;
};

using Samples = std::vector<Sample>;

std::string samples_heading();
std::string sample_line(Sample sample);
Samples parse_samples(const std::string& csv);

}  // namespace ising
