// A worker's part of the lattice: the rows it owns, and a halo of ghost rows on either side.
//
// The parts of a row are stored apart. For a user's model so are the even rows and the odd ones,
// which makes each sublattice one array. What the bytes mean is the kernels' business.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

#include "common/lattice.hpp"
#include "worker/stripes/window.hpp"

namespace ising {

class Stripe {
 public:
  // The rows `owned`, all zero, without a halo.
  Stripe(const Lattice& lattice, Rows owned);

  const Lattice& lattice() const { return lattice_; }
  Rows owned() const { return owned_; }

  // Makes room for `depth` ghost rows a side, at most the lattice's height. write() fills them.
  void set_halo(std::int64_t depth);

  // Moves the stripe's boundaries, with a halo of this depth. write() fills the rows gained.
  void set_owned(Rows owned, std::int64_t depth = 0);

  // Gets memory ready for rows that are coming, so that their sender is not kept waiting for it.
  void expect(Rows coming);

  // Rows as slices, and back.
  Bytes read(Rows rows) const;
  void write(Rows rows, const Bytes& slices);

  // For a stripe that is the whole lattice: renews what a half-sweep changes of the nearest ghost
  // row on each side.
  void wrap(int half) {
    const std::int64_t last = lattice_.height - 1;
    if (pairing_ == 1) return half == 0 ? copy_row(0, last + 1) : copy_row(last, -1);
    for (std::int64_t word = 0; word < stride_ / 8; word += 2) {
      std::memcpy(words(half, -1) + word, words(half, last) + word, 16);
      std::memcpy(words(half, last + 1) + word, words(half, 0) + word, 16);
    }
  }

  // One part of row y. As many bytes again before and after the rows that are held can be read.
  char* part(int part, std::int64_t y) const {
    return row_zero_[part + parts_ * (y & pairing_)] + (y >> pairing_) * stride_;
  }

  // One half of a row of bits. That of row y + 1 follows at once, and row 0 is aligned to 64 bytes.
  // A vector may reach past the rows that are held, if it leaves what it finds there as it is.
  std::uint64_t* words(int half, std::int64_t y) {
    return reinterpret_cast<std::uint64_t*>(row_zero_[half] + y * stride_);
  }
  const std::uint64_t* words(int half, std::int64_t y) const {
    return reinterpret_cast<std::uint64_t*>(row_zero_[half] + y * stride_);
  }

 private:
  static constexpr int most_windows = 16;

  void hold(Rows rows);
  void copy_row(std::int64_t from, std::int64_t to) const;

  Lattice lattice_;
  int parts_;
  int pairing_;          // 1 if even and odd rows are stored apart
  std::int64_t stride_;  // bytes
  Rows owned_;
  std::array<Window, most_windows> memory_;
  std::array<char*, most_windows> row_zero_{};
};

}  // namespace ising
