// A balancer's three steps in one.
#pragma once

#include "host/balance/balancer.hpp"

namespace ising {

inline Decision decide(Balancer& balancer, const Period& period, const Outlook& outlook) {
  const Measurement measured = balancer.measure(period, outlook);
  return {measured, balancer.test(measured, balancer.new_heights(measured))};
}

}  // namespace ising
