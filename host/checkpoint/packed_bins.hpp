// Bins in few bytes. The Ising model's sums are whole numbers, mostly small, and a scan stores many
// of them.
#pragma once

#include <span>

#include "common/lattice.hpp"

namespace ising {

Bytes packed(std::span<const double> sums);

// Throws BadValue.
std::vector<double> unpacked(std::span<const std::uint8_t> bytes);

}  // namespace ising
