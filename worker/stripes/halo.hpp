// One halo exchange. Like a transfer, it never waits itself, so computing can go on meanwhile.
//
// Each worker sends its outermost `depth` rows straight to the worker on that side. With two
// workers both neighbours are one task, and a lone worker is its own neighbour. No stripe may be
// thinner than `depth`; the host sees to that.
//
// An exchange is also the moment at which a worker can leave. Its neighbours are waiting for rows
// of this very half-sweep, so it only has to send them more, and no one else needs to know.
#pragma once

#include "common/messages.hpp"
#include "worker/stripes/stripe.hpp"

namespace ising {

class HaloExchange {
 public:
  HaloExchange(Stripe& stripe, std::int64_t half_sweep, std::int64_t depth)
      : stripe_(stripe), half_sweep_(half_sweep), depth_(depth), missing_rows_(2 * depth) {}

  // Calls send(task, halo) for each piece of the stripe's edges.
  void send_edges(Neighbours neighbours, auto send) const {
    const auto [top, bottom] = stripe_.owned();
    send_up(neighbours.above, top, send);
    send_down(neighbours.below, bottom, send);
  }

  // In place of that, once the exchange is done(): gives the whole stripe away.
  void hand_over(const Leave& leave, Tid self, Neighbours neighbours, auto send) {
    const auto [top, bottom] = stripe_.owned();
    const std::int64_t split = leave.split;
    send(neighbours.above, Handover{half_sweep_, {top, split}, leave.until, self, neighbours});
    send_up(neighbours.above, split, send);
    send(neighbours.below, Handover{half_sweep_, {split, bottom}, leave.until, self, neighbours});
    send_down(neighbours.below, split, send);
    stripe_.set_owned({split, split});
  }

  bool done() const { return missing_rows_ == 0; }
  bool wants(const auto& halo_or_handover) const {
    return halo_or_handover.half_sweep == half_sweep_;
  }
  void attach(const Halo& halo) {
    stripe_.write(halo.rows, halo.slices);
    missing_rows_ -= halo.rows.count();
  }
  void attach(const Handover& handover) {
    if (handover.rows.empty()) return;
    stripe_.set_owned(stripe_.owned().joined(handover.rows), depth_);
    missing_rows_ += handover.rows.count();
  }

 private:
  // What a neighbour needs if its stripe reaches to `boundary`. Across the periodic seam, it
  // numbers these rows one lattice further on.
  void send_up(Tid to, std::int64_t boundary, auto send) const {
    const std::int64_t top = stripe_.owned().begin;
    send_rows(to, {top, boundary + depth_}, top == 0 ? stripe_.lattice().height : 0, send);
  }
  void send_down(Tid to, std::int64_t boundary, auto send) const {
    const std::int64_t bottom = stripe_.owned().end;
    const std::int64_t height = stripe_.lattice().height;
    send_rows(to, {boundary - depth_, bottom}, bottom == height ? -height : 0, send);
  }

  void send_rows(Tid to, Rows rows, std::int64_t shift, auto send) const {
    const std::int64_t most = rows_per_piece(stripe_.lattice());
    for (std::int64_t y = rows.begin; y < rows.end; y += most) {
      const Rows piece = Rows{y, y + most}.within(rows);
      send(to, Halo{half_sweep_, {piece.begin + shift, piece.end + shift}, stripe_.read(piece)});
    }
  }

  Stripe& stripe_;
  std::int64_t half_sweep_;
  std::int64_t depth_;
  std::int64_t missing_rows_;
};

// Who is beside a worker that has these orders, once it has had that handover.
inline Neighbours neighbours_after(const Handover& handover, const Sweep& order) {
  if (order.first >= handover.until) return order.neighbours;
  const auto [above, below] = order.neighbours;
  return {above == handover.leaver ? handover.beyond.above : above,
          below == handover.leaver ? handover.beyond.below : below};
}

}  // namespace ising
