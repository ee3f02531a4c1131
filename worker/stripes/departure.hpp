// What a worker does in place of a halo exchange in order to leave.
//
// Its neighbours are waiting for rows of this very half-sweep, so it only has to send them more.
// But they may be leaving too. So a handover runs down through all adjacent leavers, and another
// up, each counting their rows. Then everyone knows the gap and who is beside it, and each leaver
// sends its rows straight to those two. At least one worker must stay.
//
//     stays     leaves    leaves    stays
//       | halo -->  handover -->  handover --> |
//       | <-- handover  <-- handover  <-- halo |
//       | <---- rows ------ | ------ rows ---> |
#pragma once

#include "worker/stripes/halo.hpp"

namespace ising {

class Departure {
 public:
  Departure(Stripe& stripe, Neighbours beside, std::int64_t half_sweep, std::int64_t depth)
      : stripe_(stripe), beside_(beside), half_sweep_(half_sweep), depth_(depth) {}

  bool done() const { return sides_known_ == 2; }
  bool wants(const Halo& halo) const { return halo.half_sweep == half_sweep_; }
  bool wants(const Handover& handover) const { return handover.half_sweep == half_sweep_; }

  // These call send(task, message).
  void attach(const Halo& halo, auto send) {
    stripe_.write(halo.rows, halo.slices);
    held_ = held_.joined(halo.rows);
    if (halo.rows.end == own_.begin) pass_down(send);
    if (halo.rows.end == own_.end + depth_) pass_up(send);
  }
  void attach(const Handover& handover, auto send) {
    if (handover.is_from_above) {
      stayers_.above = handover.beyond;
      gap_.begin -= handover.gap;
      pass_down(send);
    } else {
      stayers_.below = handover.beyond;
      gap_.end += handover.gap;
      pass_up(send);
    }
  }

 private:
  void pass_down(auto send) {
    send(beside_.below, Handover{half_sweep_, true, own_.end - gap_.begin, stayers_.above});
    if (++sides_known_ == 2) give_rows(send);
  }
  void pass_up(auto send) {
    send(beside_.above, Handover{half_sweep_, false, gap_.end - own_.begin, stayers_.below});
    if (++sides_known_ == 2) give_rows(send);
  }

  // The ghost rows go along, because a new halo may reach into them.
  void give_rows(auto send) {
    const std::int64_t split = meeting_row(gap_, stripe_.lattice().height);
    send_halos(stripe_, half_sweep_, gap_, stayers_, held_.within({gap_.begin, split + depth_}),
               held_.within({split - depth_, gap_.end}), send);
    stripe_.set_owned({own_.begin, own_.begin});
  }

  Stripe& stripe_;
  Neighbours beside_;
  std::int64_t half_sweep_;
  std::int64_t depth_;
  Rows own_ = stripe_.owned();
  Rows held_ = own_;
  Rows gap_ = own_;
  Neighbours stayers_ = beside_;
  int sides_known_ = 0;
};

}  // namespace ising
