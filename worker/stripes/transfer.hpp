// A worker's side of the paper's two-pass resizing.
//
// A transfer never waits itself: it gives the next piece to send, or says that it needs slices
// first. So the tests can run a whole machine of them in one process, in any order of delivery.
#pragma once

#include <optional>
#include <variant>

#include "common/messages.hpp"
#include "worker/stripes/stripe.hpp"

namespace ising {

class Transfer {
 public:
  using Order = std::variant<SendFirst, SendLast, Settle>;

  Transfer(Stripe& stripe, const Order& order);

  bool done() const { return unsent_ == 0 && (!goal_ || stripe_.owned() == *goal_); }

  // Cuts the next piece off the stripe. Nothing means: wait for slices that this wants().
  std::optional<Slices> next_piece();
  Tid receiver() const { return receiver_; }

  bool wants(const Slices& piece) const;
  void attach(const Slices& piece);

 private:
  Stripe& stripe_;
  std::int64_t resize_;
  bool from_top_;
  std::int64_t unsent_ = 0;
  Tid receiver_ = 0;
  std::optional<Rows> goal_;
};

}  // namespace ising
