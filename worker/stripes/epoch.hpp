// The order of updates between two halo exchanges: an epoch of `depth` half-sweeps, its steps.
//
// With `depth` ghost rows a side, a worker repeats its neighbours' updates on them. The outermost
// valid ghost row lacks a neighbour, so the valid rows shrink by one a side with each step, and
// after the last step they are the stripe. For depth 3 and a stripe of 8 rows:
//
//     rows     g g g 0 1 2 3 4 5 6 7 g g g
//     step 0     e e e i i i i i i e e e          i: the interior, which needs no ghost row and
//     step 1       e e e i i i i e e e               so is done while the halos travel
//     step 2         e e e i i e e e              e: the edges, done when the halos are in
//
// All of it happens in place: a row next to the ones updated is never more than one step ahead, and
// that step wrote only the colour that they do not read.
#pragma once

#include <cstdint>

#include "common/lattice.hpp"

namespace ising {

struct Epoch {
  Rows owned;
  std::int64_t depth = 1;
  std::int64_t steps_done = 0;  // of the interior. The later ones are left to for_edges()

  Rows interior(std::int64_t step) const { return owned.widened(-step - 1); }

  // Calls update(rows, step), up to before step `end`. A band of rows goes through those steps
  // while it is in the cache, slanting up one row a step to stay clear of the rows that the next
  // band has yet to update.
  void for_interior(std::int64_t end, std::int64_t band_rows, auto update) {
    for (std::int64_t top = owned.begin + 1; top < owned.end - 1; top += band_rows) {
      for (std::int64_t step = steps_done; step < end; ++step) {
        const Rows rows = Rows{top - step, top + band_rows - step}.within(interior(step));
        if (!rows.empty()) update(rows, step);
      }
    }
    steps_done = end;
  }

  // All the rest of `stripe`, which is `owned` unless a neighbour has since handed rows over.
  void for_edges(Rows stripe, auto update) const {
    for (std::int64_t step = 0; step < depth; ++step) {
      const Rows valid = stripe.widened(depth - step - 1);
      if (step >= steps_done || interior(step).empty()) {
        update(valid, step);
      } else {
        update(Rows{valid.begin, interior(step).begin}, step);
        update(Rows{interior(step).end, valid.end}, step);
      }
    }
  }
};

}  // namespace ising
