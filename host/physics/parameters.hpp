// What the results of a run depend on.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "common/lattice.hpp"
#include "host/physics/exact_solution.hpp"

namespace ising {

enum class Update { metropolis, heatbath };

constexpr std::array start_names{"cold", "hot", "picture"};
constexpr std::array update_names{"metropolis", "heatbath"};

inline const char* name_of(Start start) { return start_names[static_cast<int>(start)]; }
inline const char* name_of(Update update) { return update_names[static_cast<int>(update)]; }
inline const char* title_of(Update update) {
  return std::array{"Metropolis", "heat bath"}[static_cast<int>(update)];
}

struct Physics {
  Lattice lattice{1000, 1000};
  double temperature = critical_temperature;
  Update update = Update::metropolis;
  Start start = Start::cold;
  std::uint64_t seed = 1;
  std::int64_t sweeps = 10'000;
  std::int64_t thermalize = 1'000;
  std::int64_t measure_every = 1;

  // A resumed run keeps its checkpoint's, in case exp() has changed.
  std::optional<Thresholds> thresholds = std::nullopt;

  std::string picture = {};            // the name that --start gave it
  std::uint32_t picture_checksum = 0;  // of its slices; 0 from a checkpoint that does not know

  bool thermalize_auto = false;  // then `thermalize` is 0, and the analysis leaves the start out

  // As the options are written.
  std::string start_text() const { return start == Start::picture ? picture : name_of(start); }
  std::string thermalize_text() const {
    return thermalize_auto ? "auto" : std::to_string(thermalize);
  }

  // Of spins, in so many sweeps.
  double updates(std::int64_t count) const {
    return static_cast<double>(lattice.sites()) * static_cast<double>(count);
  }
};

}  // namespace ising
