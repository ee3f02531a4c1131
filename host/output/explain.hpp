// --explain: a balancing step in the paper's notation, which counts workers and rows from 1.
#pragma once

#include <string>

#include "host/balance/balancer.hpp"

namespace ising {

std::string explain_decision(std::int64_t t_mc, const Period& period, const Decision& decision);
std::string explain_resize(const Partition& before, const Partition& after);

}  // namespace ising
