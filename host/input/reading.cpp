#include "host/input/reading.hpp"

#include <fmt/format.h>

#include <numeric>

namespace ising {

std::int64_t Reading::moment(const std::string& text) const {
  const std::int64_t sweep = parse_count(text, 0, max_sweeps);
  if (sweeps_are_sound && sweep > physics.sweeps) {
    throw BadValue(
        fmt::format("the run has only {} sweeps; lower this or raise --sweeps", physics.sweeps));
  }
  return sweep;
}

void Reading::set_workers(std::int64_t workers) {
  team.workers = static_cast<int>(workers);
  if (height_is_sound && workers > physics.lattice.height) {
    throw BadValue(fmt::format("more workers than rows; use at most {}, or a larger --size",
                               physics.lattice.height));
  }
}

Heights Reading::heights(const std::string& text) {
  Heights heights =
      list(text, [](const std::string& one) { return parse_count(one, 1, max_side); });
  const std::int64_t sum = std::accumulate(heights.begin(), heights.end(), std::int64_t{0});
  if (height_is_sound && sum != physics.lattice.height) {
    throw BadValue(fmt::format("the heights add up to {}; make that the lattice's {} rows", sum,
                               physics.lattice.height));
  }
  return heights;
}

void Reading::check_length(std::int64_t entries) {
  if (team.uses_all_cpus)
    throw BadValue("a list fixes the number of workers; leave out --workers all");
  if (!team.workers) set_workers(entries);
  if (entries != team.workers) {
    throw BadValue(fmt::format("{} entries for {} workers; give one for each", entries,
                               team.workers.value_or(0)));
  }
}

}  // namespace ising
