// Bins in few bytes. Their sums are whole numbers, mostly small, and a scan stores many of them.
#pragma once

#include "host/physics/bins.hpp"

namespace ising {

Bytes packed(const Bins& bins);

// Throws BadValue.
Bins unpacked(std::span<const std::uint8_t> bytes);

}  // namespace ising
