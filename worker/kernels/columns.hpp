// What a user's model reads while it walks a chunk of sites: for each of its neighbours, its
// coordinates and its random numbers, an array with an entry for each site.
//
// A chunk lies in one sublattice, whose sites follow each other in memory from slice to slice. So
// most neighbours are just another sublattice, and need no copy. The others are one that is shifted
// within the slice, and wraps round at its edges.
#pragma once

#include <vector>

#include "common/models/engine/interface.h"
#include "worker/kernels/random_bits.hpp"
#include "worker/stripes/stripe.hpp"

namespace ising {

struct Chunk {
  static constexpr std::int64_t most_sites = 2048;

  int part = 0;            // of its slices
  int parity = 0;          // of those
  std::int64_t first = 0;  // site of the sublattice, counted from that of slice 0 or 1
  std::int64_t count = 0;
  std::int64_t lap = 0;  // in ghost rows: by so many sites they lie beyond the rows that they copy
  std::uint64_t half_sweep = 0;
  const RoundKeys* keys = nullptr;
};

class Columns {
 public:
  Columns(Stripe& stripe, Generator generate);

  // The columns are this chunk's until the next call. Returns its own sites.
  void* turn_to(const Chunk& chunk);

  const void* column(ising_column kind, int number);
  std::uint32_t draw(int number, int site) const;

 private:
  using Shifts = std::array<int, 3>;  // along the axes of a slice

  char* sites(int part, int parity, std::int64_t site) const;
  char* buffer();
  const void* neighbours(int number);
  void gather(char* to, const char* from, std::int64_t first, std::int64_t count,
              const Shifts& shifts, int axis) const;
  const void* coordinates(int axis);
  const std::uint32_t* draws(int number, std::int64_t first, std::int64_t count,
                             std::uint32_t* to) const;

  Stripe& stripe_;
  Generator generate_;
  int axes_;                             // of a slice
  std::int64_t bytes_;                   // of a site
  std::array<std::int64_t, 4> strides_;  // in sites, along those axes and then between slices
  Chunk chunk_;
  std::vector<std::vector<char>> buffers_;
  std::size_t buffers_in_use_ = 0;
};

}  // namespace ising
