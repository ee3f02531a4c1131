// One halo exchange. Like a transfer, it never waits itself, so computing can go on meanwhile.
//
// Each worker sends its outermost `depth` rows straight to the worker on that side. With two
// workers both neighbours are one task, and a lone worker is its own neighbour. No stripe may be
// thinner than `depth`; the host sees to that.
#pragma once

#include "common/messages.hpp"
#include "worker/stripes/stripe.hpp"

namespace ising {

// Where two stripes meet when the workers between them have left a `gap`. No stripe crosses the
// periodic seam.
inline std::int64_t meeting_row(Rows gap, std::int64_t height) {
  if (gap.begin <= 0) return 0;
  return gap.end >= height ? height : gap.begin + gap.count() / 2;
}

// Calls send(task, halo) for each piece of the rows `up` and `down`, for the workers beside `gap`.
// Across the seam, those number the rows one lattice further on.
void send_halos(const Stripe& stripe, std::int64_t half_sweep, Rows gap, Neighbours beside, Rows up,
                Rows down, auto send) {
  const Lattice& lattice = stripe.lattice();
  const auto send_rows = [&](Tid to, Rows rows, std::int64_t shift) {
    for (std::int64_t y = rows.begin; y < rows.end; y += rows_per_piece(lattice)) {
      const Rows piece = Rows{y, y + rows_per_piece(lattice)}.within(rows);
      send(to, Halo{half_sweep, {piece.begin + shift, piece.end + shift}, stripe.read(piece)});
    }
  };
  send_rows(beside.above, up, gap.begin <= 0 ? lattice.height : 0);
  send_rows(beside.below, down, gap.end >= lattice.height ? -lattice.height : 0);
}

class HaloExchange {
 public:
  // If neighbours leave in this exchange, the stripe grows, and others are `beside` it.
  HaloExchange(Stripe& stripe, Neighbours& beside, std::int64_t half_sweep, std::int64_t depth)
      : stripe_(stripe), beside_(beside), half_sweep_(half_sweep), depth_(depth) {}

  void send_edges(auto send) const {
    const auto [top, bottom] = stripe_.owned();
    send_halos(stripe_, half_sweep_, {top, bottom}, beside_, {top, top + depth_},
               {bottom - depth_, bottom}, send);
  }

  bool done() const { return missing_rows_ == 0; }

  // The rows of a leaver further off may overtake the handover that announces them.
  bool wants(const Halo& halo) const {
    return halo.half_sweep == half_sweep_ &&
           halo.rows.within(stripe_.owned().widened(depth_)) == halo.rows;
  }
  bool wants(const Handover& handover) const { return handover.half_sweep == half_sweep_; }

  void attach(const Halo& halo) {
    stripe_.write(halo.rows, halo.slices);
    missing_rows_ -= halo.rows.count();
  }
  void attach(const Handover& handover) {
    Rows rows = stripe_.owned();
    const std::int64_t height = stripe_.lattice().height;
    if (handover.is_from_above) {
      beside_.above = handover.beyond;
      rows.begin = meeting_row({rows.begin - handover.gap, rows.begin}, height);
    } else {
      beside_.below = handover.beyond;
      rows.end = meeting_row({rows.end, rows.end + handover.gap}, height);
    }
    missing_rows_ += rows.count() - stripe_.owned().count();
    stripe_.set_owned(rows, depth_);
  }

 private:
  Stripe& stripe_;
  Neighbours& beside_;
  std::int64_t half_sweep_;
  std::int64_t depth_;
  std::int64_t missing_rows_ = 2 * depth_;
};

}  // namespace ising
