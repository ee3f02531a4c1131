// --replicas: independent runs of a size and temperature, pooled into one row.
#pragma once

#include "host/physics/result.hpp"
#include "host/physics/scan.hpp"

namespace ising {

// From those of the row's `points` that have ended, or else from those that have begun.
Result pooled(const PointList& job, const Results& points, std::int64_t row);

}  // namespace ising
