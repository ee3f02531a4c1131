#include "host/checkpoint/checkpoint_header.hpp"

#include <bit>
#include <cmath>

#include "common/wire.hpp"
#include "host/physics/thresholds.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

// This list is the format. To change it, make a new version and keep reading the old ones.
void carry(auto wire, std::uint32_t version, CheckpointHeader& run, Thresholds& thresholds) {
  Physics& p = run.physics;
  wire(p.lattice.width, p.lattice.height, p.temperature, p.update, p.start, p.seed, p.sweeps,
       p.thermalize, p.measure_every, thresholds);
  wire(run.progress.sweep, run.progress.last_measured, run.progress.series);
  wire(run.checkpoint_every, run.series_file);
  if (version >= 2) wire(run.written_as);
}

// Calls move(number) for a double's bits, or for each of a span's words or bytes.
auto each_number(auto move) {
  return [move](auto&& item) {
    if constexpr (requires { item.size(); }) {
      for (auto& number : item) move(number);
    } else {
      auto bits = std::bit_cast<std::uint64_t>(item);
      move(bits);
      item = std::bit_cast<double>(bits);
    }
  };
}

bool is_possible(const CheckpointHeader& run, const Thresholds& thresholds) {
  const Physics& p = run.physics;
  const auto is_side = [](std::int64_t side) {
    return side >= 4 && side <= max_side && side % 2 == 0;
  };
  const auto is_count = [](std::int64_t count) { return count >= 0 && count <= max_sweeps; };
  const auto is_choice = [](auto choice) { return static_cast<unsigned>(choice) <= 1; };
  return is_side(p.lattice.width) && is_side(p.lattice.height) && p.temperature > 0 &&
         std::isfinite(p.temperature) && is_choice(p.update) && is_choice(p.start) &&
         is_count(p.sweeps) && is_count(p.thermalize) && is_count(p.measure_every) &&
         std::ranges::max(thresholds) <= certain && is_count(run.progress.sweep) &&
         run.progress.sweep <= p.sweeps && run.progress.series.is_possible(p.lattice) &&
         run.checkpoint_every >= 0 &&
         (run.series_file + run.written_as).find('\0') == std::string::npos;
}

}  // namespace

Bytes encode(CheckpointHeader run) {
  Bytes bytes;
  Thresholds thresholds = model_of(run.physics).thresholds;
  carry(Wire(each_number([&](auto number) {
          for (std::size_t i = 0; i < sizeof number; ++i) {
            bytes.push_back(static_cast<std::uint8_t>(number >> 8 * i));
          }
        })),
        checkpoint_version, run, thresholds);
  return bytes;
}

CheckpointHeader decode(std::span<const std::uint8_t> bytes, std::uint32_t version) {
  constexpr std::uint32_t most_items = 4096;  // bins, or bytes of a path
  const auto take = [&]<class Number>(Number& number) {
    if (bytes.size() < sizeof number) throw std::length_error("too short");
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < sizeof number; ++i) value |= std::uint64_t{bytes[i]} << 8 * i;
    number = static_cast<Number>(value);
    bytes = bytes.subspan(sizeof number);
  };
  CheckpointHeader run;
  Thresholds thresholds{};
  try {
    carry(Wire(each_number(take), most_items), version, run, thresholds);
    run.physics.thresholds = thresholds;
    if (bytes.empty() && is_possible(run, thresholds)) return run;
  } catch (const std::length_error&) {
  }
  throw BadValue("its parameters are impossible");
}

}  // namespace ising
