// The options of ising-figures.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "host/support/subprocess.hpp"

namespace ising {

struct FigureOptions {
  int nodes = 4;
  std::vector<std::int64_t> sizes{1000, 2000};
  std::vector<double> homogeneities{1, 0.7, 0.45, 0.25, 0.14};  // from 1 downwards
  int repeats = 3;
  double seconds = 3;  // the scale of all runs' lengths
  bool emulate = false;
  Words machine;  // options for ising-host

  std::filesystem::path output = "figures";
  bool fresh = false;
  bool redraw = false;
  bool help = false;

  // What the measurements depend on.
  std::string signature() const;
};

// Throws BadInput.
FigureOptions read_options(const Words& words);

std::string figures_help();

}  // namespace ising
