// What a saved run has found, worked out without workers.
#pragma once

#include "host/checkpoint/checkpoint_file.hpp"
#include "host/physics/result.hpp"

namespace ising {

Result result_of(const Save& save);

}  // namespace ising
