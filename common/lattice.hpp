// The lattice as the host and the workers both know it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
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

// A periodic lattice with even sides, in two to four dimensions. It is cut across its last side
// into slices, which are also called rows, and each slice consists of equal parts.
//
// For the built-in model a site is a bit, and the parts are the two colours of a checkerboard, each
// padded with zeros to whole bytes. Site x is bit j % 8 of byte j / 8 of its part, with j = x / 2,
// and 1 is up.
//
// For a user's model, bit k of a part's number is the parity of its sites' coordinate k. Within a
// part the first coordinate runs fastest.
struct Lattice {
  std::int64_t width = 0;  // the sites of a slice
  std::int64_t height = 0;
  std::array<std::int64_t, 2> between{1, 1};  // the sides between the first and the last, if any
  std::int64_t site_bytes = 0;                // 0 for a bit

  static Lattice with_sides(const std::vector<std::int64_t>& sides, std::int64_t site_bytes) {
    Lattice lattice{sides.front(), sides.back(), {1, 1}, site_bytes};
    for (std::size_t i = 2; i < sides.size(); ++i)
      lattice.width *= lattice.between[i - 2] = sides[i - 1];
    return lattice;
  }

  int dimensions() const { return between[1] > 1 ? 4 : between[0] > 1 ? 3 : 2; }
  std::vector<std::int64_t> sides() const {
    std::vector<std::int64_t> sides{width / between[0] / between[1], between[0], between[1], 0};
    sides.resize(dimensions());
    sides.back() = height;
    return sides;
  }
  bool has_equal_sides() const { return sides() == std::vector(dimensions(), height); }
  std::string text(const char* times = "x") const {
    std::string text;
    for (const std::int64_t side : sides())
      text += (text.empty() ? "" : times) + std::to_string(side);
    return text;
  }

  std::int64_t sites() const { return width * height; }
  bool has_bits() const { return site_bytes == 0; }
  int parts() const { return 1 << (dimensions() - 1); }
  std::int64_t part_bytes() const {
    return has_bits() ? ceil_div(width / 2, 8) : width / parts() * site_bytes;
  }
  std::int64_t slice_bytes() const { return parts() * part_bytes(); }

  // In a worker's memory each half of a row of bits is padded to whole blocks of 128 bits. A row so
  // wide that it adds under 4% gets whole vectors of four blocks, which are a tenth quicker to
  // walk.
  std::int64_t half_row_words() const {
    const std::int64_t blocks = ceil_div(width / 2, 128);
    const std::int64_t in_vectors = 4 * ceil_div(blocks, 4);
    return 2 * (25 * (in_vectors - blocks) < blocks ? in_vectors : blocks);
  }
  std::int64_t row_bytes() const { return has_bits() ? 16 * half_row_words() : slice_bytes(); }

  // The row that y is, or is a ghost of. Ghosts lie at most one lattice away.
  std::int64_t wrap(std::int64_t y) const {
    if (y < 0) return y + height;
    return y < height ? y : y - height;
  }
  bool operator==(const Lattice&) const = default;
  void fields(auto& visit) { visit(width, height, between, site_bytes); }
};

constexpr int colour_of(std::int64_t x, std::int64_t y) { return static_cast<int>((x + y) & 1); }

// What a measurement adds up over some rows; or what several do, one after another. They are
// integers, so the order of adding stripes cannot change them.
using Sums = std::vector<std::int64_t>;

}  // namespace ising
