// A worker's part of the lattice: the rows it owns, and a halo of ghost rows on either side.
//
// Spins are bits, and the two colours are stored apart, so a half-sweep writes one colour and only
// reads the other. Site x of a row is bit j % 64 of word j / 64 of its colour, with j = x / 2.
// Bits past the row's end are zero.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "common/lattice.hpp"
#include "worker/stripes/window.hpp"

namespace ising {

class Stripe {
 public:
  // The rows `owned` of the model's starting lattice, without a halo. That can take minutes, so it
  // calls `now_and_then`.
  Stripe(
      const Model& model, Rows owned, const std::function<void()>& now_and_then = [] {});

  const Lattice& lattice() const { return lattice_; }
  Rows owned() const { return owned_; }

  // Makes room for `depth` ghost rows a side, at most the lattice's height. write() fills them.
  void set_halo(std::int64_t depth);

  // Moves the stripe's boundaries and drops the halo. write() fills the rows gained.
  void set_owned(Rows owned);

  // Gets memory ready for rows that are coming, so that their sender is not kept waiting for it.
  void expect(Rows coming);

  // Rows as slices, and back.
  Bytes read(Rows rows) const;
  void write(Rows rows, const Bytes& slices);

  // One colour of row y, aligned to 64 bytes. Row y + 1 follows after lattice().half_row_words().
  std::uint64_t* words(int colour, std::int64_t y) { return row_zero_[colour] + y * stride_; }
  const std::uint64_t* words(int colour, std::int64_t y) const {
    return row_zero_[colour] + y * stride_;
  }

  // +1 or -1. Like y, x may lie one step outside the lattice.
  int spin(std::int64_t x, std::int64_t y) const {
    if (x < 0) x += lattice_.width;
    if (x == lattice_.width) x = 0;
    return (words(colour_of(x, y), y)[x / 128] >> (x / 2 % 64) & 1) != 0 ? 1 : -1;
  }
  void flip(std::int64_t x, std::int64_t y) {
    words(colour_of(x, y), y)[x / 128] ^= std::uint64_t{1} << (x / 2 % 64);
  }

 private:
  std::int64_t offset(int colour, std::int64_t y) const;
  void hold(Rows rows);
  void start(const Model& model, Rows rows);

  Lattice lattice_;
  std::int64_t stride_;  // words
  Rows owned_;
  std::array<Window, 2> memory_;
  std::array<std::uint64_t*, 2> row_zero_;
};

// The bits of a half-row's word that are sites, not padding.
std::uint64_t sites_in_word(const Lattice& lattice, std::int64_t word);

}  // namespace ising
