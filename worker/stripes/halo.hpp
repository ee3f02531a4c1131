// One halo exchange. Like a transfer, it never waits itself, so computing can go on meanwhile.
//
// Each worker sends its outermost `depth` rows straight to the worker on that side. With two
// workers both neighbours are one task, and a lone worker is its own neighbour. No stripe may be
// thinner than `depth`; the host sees to that.
#pragma once

#include "common/messages.hpp"
#include "worker/stripes/stripe.hpp"

namespace ising {

class HaloExchange {
 public:
  HaloExchange(Stripe& stripe, std::int64_t half_sweep, std::int64_t depth)
      : stripe_(stripe), half_sweep_(half_sweep), depth_(depth), missing_rows_(2 * depth) {}

  // Calls send(task, halo) for each piece of the stripe's edges. Across the periodic seam, the
  // receiver numbers these rows one lattice further on.
  void send_edges(Neighbours neighbours, auto send) const {
    const auto [top, bottom] = stripe_.owned();
    const std::int64_t height = stripe_.lattice().height;
    send_edge(neighbours.above, {top, top + depth_}, top == 0 ? height : 0, send);
    send_edge(neighbours.below, {bottom - depth_, bottom}, bottom == height ? -height : 0, send);
  }

  bool done() const { return missing_rows_ == 0; }
  bool wants(const Halo& halo) const { return halo.half_sweep == half_sweep_; }
  void attach(const Halo& halo) {
    stripe_.write(halo.rows, halo.slices);
    missing_rows_ -= halo.rows.count();
  }

 private:
  void send_edge(Tid to, Rows edge, std::int64_t shift, auto send) const {
    const std::int64_t most = rows_per_piece(stripe_.lattice());
    for (std::int64_t y = edge.begin; y < edge.end; y += most) {
      const Rows piece = Rows{y, y + most}.within(edge);
      send(to, Halo{half_sweep_, {piece.begin + shift, piece.end + shift}, stripe_.read(piece)});
    }
  }

  Stripe& stripe_;
  std::int64_t half_sweep_;
  std::int64_t depth_;
  std::int64_t missing_rows_;
};

}  // namespace ising
