// The last lines of a scan with several sizes: T_c and the exponents.
#pragma once

#include "host/physics/scaling.hpp"

namespace ising {

// -1.4142(21) is -1.4142 with an error of 0.0021.
std::string with_error(const Estimate& estimate);
inline std::string with_error(Value value) { return with_error({value.mean, value.error, {}}); }

std::string scaling_report(const PointList& job, const Results& rows);

}  // namespace ising
