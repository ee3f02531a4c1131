// The halo exchange, in two halves so that computing can go on between them.
//
// Each worker sends its outermost `depth` rows straight to the worker on that side. With two
// workers both neighbours are one task, and a lone worker is its own neighbour. No stripe may be
// thinner than `depth`; the host sees to that.
#pragma once

#include "worker/mailbox.hpp"
#include "worker/stripes/stripe.hpp"

namespace ising {

class HaloExchange {
 public:
  // Sends the edges of `stripe` as they are before `half_sweep`.
  HaloExchange(Mailbox& mailbox, Stripe& stripe, Neighbours neighbours, std::int64_t half_sweep,
               std::int64_t depth);

  // Sleeps until all ghost rows are in.
  void finish();

 private:
  void send_edge(Tid to, Rows edge, std::int64_t shift);
  void accept(const Halo& halo);

  Mailbox& mailbox_;
  Stripe& stripe_;
  std::int64_t half_sweep_;
  std::int64_t missing_rows_;
};

}  // namespace ising
