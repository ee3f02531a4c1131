// Makes runs, and keeps each in runs.csv as soon as it is done.
#pragma once

#include <string>

#include "paper-figures/experiments.hpp"

namespace ising {

// The runs in a directory so far.
Samples stored_samples(const std::filesystem::path& directory);

// Makes the runs that `chosen.output` does not have yet.
void measure(const FigureOptions& chosen);

// This computer in one line, to stand beside measurements.
std::string hardware();

}  // namespace ising
