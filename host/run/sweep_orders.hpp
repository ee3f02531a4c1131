// Orders to sweep, and the reports that answer them. Where no decision lies between two orders, the
// second is sent ahead, so that the workers do not idle while the host thinks about the first.
#pragma once

#include "host/run/run.hpp"

namespace ising {

// As many as may be under way. After the last come those that close the run.
void send_orders(Run& run);

// Takes the reports for the oldest order. False if some are still to come.
bool gather_reports(Run& run);

// If a decision is due after those reports: the times since the last one.
std::optional<Period> times_to_decide_on(Run& run);

}  // namespace ising
