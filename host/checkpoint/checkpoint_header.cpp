#include "host/checkpoint/checkpoint_header.hpp"

#include <cmath>

#include "host/checkpoint/byte_wire.hpp"
#include "host/checkpoint/packed_bins.hpp"
#include "host/physics/observables.hpp"
#include "host/physics/thresholds.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

// This list is the format. To change it, make a new version and keep reading the old ones.
void carry(auto wire, std::uint32_t version, CheckpointHeader& run, Odds& odds,
           std::array<Bytes, 2>& packed_bins) {
  Physics& p = run.physics;
  constexpr Start keying_picture{3};
  Start start = p.is_keyed_by_picture ? keying_picture : p.start;
  wire(p.lattice.width, p.lattice.height, p.temperature, p.update, start, p.seed, p.sweeps,
       p.thermalize, p.measure_every, odds.flips);
  p.is_keyed_by_picture = start == keying_picture;
  p.start = p.is_keyed_by_picture ? Start::picture : start;
  BinnedSeries& series = run.progress.series;
  wire(run.progress.sweep, run.progress.last_measured, series.origin, series.bin_size);
  version >= 3 ? wire(packed_bins[0]) : wire(series.bins);
  wire(run.checkpoint_every, run.series_file);
  if (version >= 2) wire(run.written_as, p.picture);
  if (version >= 3) wire(p.thermalize_auto, p.picture_checksum);
  BinnedSeries& lead_in = run.progress.lead_in;
  if (version >= 4)
    wire(p.local_sweeps, odds.bond, p.targets, lead_in.origin, lead_in.bin_size, packed_bins[1]);
}

}  // namespace

bool is_possible(const Physics& p) {
  const auto is_side = [](std::int64_t side) {
    return side >= 4 && side <= max_side && side % 2 == 0;
  };
  const auto is_count = [](std::int64_t count) { return count >= 0 && count <= max_sweeps; };
  const auto is_target = [&](const Target& target) {
    return target.observable < observables.size() && target.error > 0 && p.measure_every > 0;
  };
  const Odds odds = p.odds.value_or(Odds{});
  return is_side(p.lattice.width) && is_side(p.lattice.height) && p.temperature > 0 &&
         std::isfinite(p.temperature) && static_cast<unsigned>(p.update) < update_names.size() &&
         static_cast<unsigned>(p.start) < start_names.size() && is_count(p.sweeps) &&
         is_count(p.thermalize) && is_count(p.measure_every) && p.local_sweeps >= 0 &&
         p.local_sweeps <= most_local_sweeps && std::ranges::max(odds.flips) <= certain &&
         odds.bond <= certain && std::ranges::all_of(p.targets, is_target);
}

Bytes encode(CheckpointHeader run, std::uint32_t version) {
  Odds odds = odds_of(run.physics);
  std::array bins{packed(run.progress.series.bins), packed(run.progress.lead_in.bins)};
  return to_bytes([&](auto wire) { carry(wire, version, run, odds, bins); });
}

CheckpointHeader decode(std::span<const std::uint8_t> bytes, std::uint32_t version) {
  constexpr std::uint32_t most_items = 1 << 18;  // bins, their bytes, or those of a path
  CheckpointHeader run;
  Odds& odds = run.physics.odds.emplace();
  std::array<Bytes, 2> bins;
  const bool is_whole =
      from_bytes(bytes, most_items, [&](auto wire) { carry(wire, version, run, odds, bins); });
  if (version >= 3) run.progress.series.bins = unpacked(bins[0]);
  run.progress.lead_in.bins = unpacked(bins[1]);
  if (is_whole && is_possible(run.physics) && run.progress.sweep >= 0 &&
      run.progress.sweep <= run.physics.sweeps &&
      run.progress.series.is_possible(run.physics.lattice) &&
      run.progress.lead_in.is_possible(run.physics.lattice) && run.checkpoint_every >= 0 &&
      (run.series_file + run.written_as).find('\0') == std::string::npos)
    return run;
  throw BadValue("its parameters are impossible");
}

}  // namespace ising
