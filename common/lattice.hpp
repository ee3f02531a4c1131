// The lattice as the host and the workers both know it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace ising {

using Bytes = std::vector<std::uint8_t>;

constexpr std::int64_t ceil_div(std::int64_t count, std::int64_t unit) {
  return (count + unit - 1) / unit;
}

// The rows begin <= y < end. Ghost rows keep counting past the lattice's edges: row -1 is a copy of
// the last row.
struct Rows {
  std::int64_t begin = 0;
  std::int64_t end = 0;

  std::int64_t count() const { return end - begin; }
  bool empty() const { return end <= begin; }
  Rows widened(std::int64_t margin) const { return {begin - margin, end + margin}; }
  Rows within(Rows bounds) const {
    return {std::max(begin, bounds.begin), std::min(end, bounds.end)};
  }
  Rows joined(Rows other) const { return {std::min(begin, other.begin), std::max(end, other.end)}; }
  bool operator==(const Rows&) const = default;
  void fields(auto& visit) { visit(begin, end); }
};

// A periodic lattice with even sides, coloured like a checkerboard.
//
// A slice is one row as it travels: first its sites of colour 0, then those of colour 1, each half
// padded with zeros to whole bytes. Site x is bit j % 8 of byte j / 8 of its half, with j = x / 2,
// and 1 is up.
struct Lattice {
  std::int64_t width = 0;
  std::int64_t height = 0;

  std::int64_t sites() const { return width * height; }
  std::int64_t half_slice_bytes() const { return ceil_div(width / 2, 8); }
  std::int64_t slice_bytes() const { return 2 * half_slice_bytes(); }

  // In a worker's memory each half of a row is padded to whole blocks of 128 bits. A row so wide
  // that it adds under 4% gets whole vectors of four blocks, which are a tenth quicker to walk.
  std::int64_t half_row_words() const {
    const std::int64_t blocks = ceil_div(width / 2, 128);
    const std::int64_t in_vectors = 4 * ceil_div(blocks, 4);
    return 2 * (25 * (in_vectors - blocks) < blocks ? in_vectors : blocks);
  }
  std::int64_t row_bytes() const { return 16 * half_row_words(); }

  // The row that y is, or is a ghost of. Ghosts lie at most one lattice away.
  std::int64_t wrap(std::int64_t y) const {
    if (y < 0) return y + height;
    return y < height ? y : y - height;
  }
  bool operator==(const Lattice&) const = default;
  void fields(auto& visit) { visit(width, height); }
};

constexpr int colour_of(std::int64_t x, std::int64_t y) { return static_cast<int>((x + y) & 1); }

// Sums over some rows. They are integers, so the order of adding stripes cannot change them.
struct Totals {
  std::int64_t energy = 0;
  std::int64_t magnetization = 0;

  Totals& operator+=(const Totals& more) {
    energy += more.energy;
    magnetization += more.magnetization;
    return *this;
  }
  bool operator==(const Totals&) const = default;
  void fields(auto& visit) { visit(energy, magnetization); }
};

}  // namespace ising
