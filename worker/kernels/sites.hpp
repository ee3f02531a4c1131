// A stripe of some model's sites. It is all that the rest of the worker knows of the model.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "common/loaded_model.hpp"
#include "worker/stripes/stripe.hpp"

namespace ising {

class Clusters;

// A site can be measured once its neighbours have had their last update of the sweep. For the
// `early` ones that is so as soon as their own row has had it. The `late` ones must wait until just
// before their row's next update; only a plan that `measures_late` has any.
enum class Share { early, late, all };

// update() and measure() read one row above and one row below `rows`.
class Sites {
 public:
  virtual ~Sites() = default;

  virtual Stripe& stripe() = 0;
  virtual void update(Rows rows, std::int64_t half_sweep) = 0;

  // Adds their terms to the sums of the lattice after so many sweeps.
  virtual void measure(Rows rows, Share share, std::int64_t sweeps,
                       std::span<std::int64_t> sums) = 0;

  // If the plan has cluster steps.
  virtual Clusters* clusters() { return nullptr; }
};

// These give the rows `owned` of the model's start. That can take minutes, so they call
// `now_and_then`.
std::unique_ptr<Sites> ising_sites(const Model& model, Rows owned, const std::string& kernel,
                                   const std::function<void()>& now_and_then);
std::unique_ptr<Sites> users_sites(const Model& model, Rows owned, const std::string& kernel,
                                   const std::function<void()>& now_and_then, LoadedModel& code);

}  // namespace ising
