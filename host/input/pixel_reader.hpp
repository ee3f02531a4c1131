// The pixels of a PNG, PBM, PGM or PPM file, a row at a time. Damage throws BadValue.
#pragma once

#include <fstream>
#include <memory>

#include "common/lattice.hpp"

namespace ising {

using Colour = std::array<std::int32_t, 3>;  // red, green and blue
constexpr std::int32_t white = 65535;

struct PixelReader {
  // An interlaced picture gives a row in several parts.
  struct Row {
    std::int64_t y = -1;
    std::int64_t first_x = 0;
    std::int64_t step = 1;
    std::vector<Colour> pixels;
    std::int64_t whole_rows = 0;  // from row 0 on, with this part
  };

  virtual ~PixelReader() = default;
  virtual const Row& next_row() = 0;

  Lattice size;
};

// Null if the file is none of these.
std::unique_ptr<PixelReader> read_pixels(std::ifstream file);

}  // namespace ising
