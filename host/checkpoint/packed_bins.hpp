// Bins in few bytes, since a scan stores many of them. README.md gives both formats.
#pragma once

#include "common/lattice.hpp"
#include "host/physics/bins.hpp"

namespace ising {

Bytes packed(const BinnedSeries& series);

// These throw BadValue. The first fills in the sums of a series that has all else.
void unpack(std::span<const std::uint8_t> columns, std::size_t bins, BinnedSeries& series);
std::vector<double> unpacked(std::span<const std::uint8_t> bytes);

}  // namespace ising
