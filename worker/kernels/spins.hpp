// A stripe as the kernels see it.
//
// Spins are bits, and the two halves of a row are its colours, so a half-sweep writes one half and
// only reads the other. Site x of a row is bit j % 64 of word j / 64 of its colour, with j = x / 2.
// Bits past the row's end are zero.
#pragma once

#include <functional>

#include "common/model.hpp"
#include "worker/stripes/stripe.hpp"

namespace ising {

class Spins : public Stripe {
 public:
  // The rows `owned` of the model's start. That can take minutes, so it calls `now_and_then`.
  Spins(
      const Model& model, Rows owned, const std::function<void()>& now_and_then = [] {});

  // +1 or -1. Like y, x may lie one step outside the lattice.
  int spin(std::int64_t x, std::int64_t y) const {
    if (x < 0) x += lattice().width;
    if (x == lattice().width) x = 0;
    return (words(colour_of(x, y), y)[x / 128] >> (x / 2 % 64) & 1) != 0 ? 1 : -1;
  }
  void flip(std::int64_t x, std::int64_t y) {
    words(colour_of(x, y), y)[x / 128] ^= std::uint64_t{1} << (x / 2 % 64);
  }

 private:
  void start(const Model& model, Rows rows);
};

// The bits of a half-row's word that are sites, not padding.
std::uint64_t sites_in_word(const Lattice& lattice, std::int64_t word);

}  // namespace ising
