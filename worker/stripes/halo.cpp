#include "worker/stripes/halo.hpp"

namespace ising {

HaloExchange::HaloExchange(Mailbox& mailbox, Stripe& stripe, Neighbours neighbours,
                           std::int64_t half_sweep, std::int64_t depth)
    : mailbox_(mailbox), stripe_(stripe), half_sweep_(half_sweep), missing_rows_(2 * depth) {
  // Across the periodic seam, the receiver numbers these rows one lattice further on.
  const auto [top, bottom] = stripe.owned();
  const std::int64_t height = stripe.lattice().height;
  send_edge(neighbours.above, {top, top + depth}, top == 0 ? height : 0);
  send_edge(neighbours.below, {bottom - depth, bottom}, bottom == height ? -height : 0);
}

void HaloExchange::send_edge(Tid to, Rows edge, std::int64_t shift) {
  const std::int64_t most = rows_per_piece(stripe_.lattice());
  for (std::int64_t y = edge.begin; y < edge.end; y += most) {
    const Rows piece = Rows{y, y + most}.within(edge);
    Halo halo{half_sweep_, {piece.begin + shift, piece.end + shift}, stripe_.read(piece)};
    if (to == mailbox_.self()) {
      accept(halo);
    } else {
      mailbox_.send(to, std::move(halo));
    }
  }
}

void HaloExchange::finish() {
  while (missing_rows_ > 0) {
    accept(mailbox_.take<Halo>([&](const Halo& halo) { return halo.half_sweep == half_sweep_; }));
  }
}

void HaloExchange::accept(const Halo& halo) {
  stripe_.write(halo.rows, halo.slices);
  missing_rows_ -= halo.rows.count();
}

}  // namespace ising
