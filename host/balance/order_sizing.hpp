// How deep the halos are, and how many sweeps go into one order to the workers.
//
// An exchange that loses X seconds costs X / D per half-sweep. A halo of depth D costs D - 1 ghost
// rows per half-sweep, at r seconds each on the slowest worker. The sum is least at
// D = sqrt(X / r). X is measured, and is more than PVM's latency: on a loaded node it includes
// waiting for time slices, so there the halo deepens until an epoch outlasts them.
#pragma once

#include <optional>

#include "host/balance/period.hpp"

namespace ising {

class OrderSizing {
 public:
  static constexpr std::int64_t most_measurements = 32768;  // in one report

  // Without `halo`, the depth is automatic.
  OrderSizing(const Lattice& lattice, std::int64_t measure_every, std::optional<std::int64_t> halo);

  void observe(const Period& period);

  // After a resize the time of a sweep is anyone's guess, so orders start short again. With a
  // worker that had no rows, they start as at the beginning.
  void adopt(const Partition& partition);

  // Never more than the thinnest stripe.
  std::int64_t depth(const Partition& partition) const;

  // Enough that the host's part is negligible, and few enough that it can soon step in.
  std::int64_t sweeps(std::int64_t depth) const;

  const Lattice& lattice() const { return lattice_; }

  // Of a sweep on the present stripes, once they have been timed for long enough to tell.
  std::optional<double> sweep_seconds() const;

 private:
  static constexpr std::int64_t growth = 8;  // of an order, over the longest that was timed
  static constexpr double first_depth = 8;

  struct Recent {
    double busy = 0;
    double work = 0;
    double cpu = 0;
    double queued = 0;

    void add(const Times& times);
  };

  std::int64_t longest_epoch() const;

  Lattice lattice_;
  std::int64_t measure_every_;
  std::optional<std::int64_t> halo_;
  std::optional<Partition> partition_;
  double sweep_seconds_;        // in the last order
  double recent_seconds_ = 0;   // for ...
  double recent_sweeps_ = 0;    // ... this many sweeps on the present stripes
  std::vector<Recent> recent_;  // by worker
  double lost_seconds_ = 0;     // lately, in ...
  double exchanges_ = 0;        // ... this many exchanges
  double best_depth_ = first_depth;
  double depth_for_load_ = 0;
  std::int64_t trusted_sweeps_ = 0;
};

}  // namespace ising
