#include "host/checkpoint/saved_job.hpp"

#include <fmt/format.h>

#include <utility>

#include "host/physics/scouting.hpp"
#include "host/physics/targets.hpp"
#include "host/support/values.hpp"

namespace ising {

void SavedJob::read_records(std::int64_t offset,
                            const std::function<std::int64_t(std::int64_t)>& read) {
  for (std::int64_t i = 0; i < heading.records; ++i) offset = read(offset);
  try {
    while (offset < file->size()) offset = read(offset);
  } catch (const BadValue&) {
    remarks.push_back(fmt::format(
        "its last {} bytes were cut short or are damaged, so the work in them is done again",
        file->size() - offset));
  }
}

std::int64_t SavedJob::furthest_sweep() const {
  std::int64_t sweep = 0;
  for (const auto& point : saves) sweep = std::max(sweep, point.second.sweep);
  for (const auto& point : rows) sweep = std::max(sweep, point.second.sweeps_done);
  return sweep;
}

// A row has no lattice to go on from, or to draw.
void SavedJob::become(const PointList& job, bool has_grown) {
  if ((has_grown || job.points() == 1) && !rows.empty()) {
    remarks.push_back(fmt::format(
        "it has no lattices for {} finished points, so those are run again from their start",
        std::exchange(rows, {}).size()));
  }
  for (std::int64_t point = 0; point < job.points(); ++point) {
    const Physics physics = job.point(point);
    const auto row = rows.find(name_of(physics));
    const auto saved = saves.find(name_of(physics));
    if (row != rows.end()) {
      const Result& old = row->second;
      const std::size_t count = physics.theory->quantities.size();
      check_possible(old.final.size() == count);
      check_possible(physics.replicas == 1 || old.statistics.measurements <= 0 ||
                     (old.statistics.origin.size() == count &&
                      old.statistics.sums.size() == 1 + 2 * count + physics.theory->fourth_powers));
      results[point] = result_of(physics, old.sweeps_done, old.final, old.statistics);
    } else if (saved != saves.end()) {
      const StoredSave& save = saved->second;
      check_possible(save.shape == shape_of(physics.lattice));
      const Save loaded = save.load();
      check_possible(loaded.progress.fits(*physics.theory));
      if (save.sweep < physics.sweeps && !is_judged_at(save.sweep, physics)) continue;
      const Result result = result_of(loaded, physics);
      if (is_finished(result, physics) && !needs_scout(result, physics)) results[point] = result;
    } else if (physics.start == Start::picture) {
      check_possible(saves.contains({}) && saves.at({}).shape == shape_of(physics.lattice));
    }
  }
}

}  // namespace ising
