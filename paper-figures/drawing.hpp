// Writes each figure's CSV, and has gnuplot make a PNG and an SVG of it.
#pragma once

#include <filesystem>

#include "paper-figures/sample.hpp"

namespace ising {

// Throws unless gnuplot and the scripts are there. Better said before the measuring than after.
void check_drawing_tools();

// Leaves out the figures for which there are no runs.
void draw_figures(const Samples& samples, const std::filesystem::path& directory);

}  // namespace ising
