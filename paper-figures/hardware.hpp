// This computer in one line, to stand beside measurements.
#pragma once

#include <string>

namespace ising {

std::string hardware();

}  // namespace ising
