#include "host/checkpoint/own_series.hpp"

#include <set>

#include "host/checkpoint/checkpoint_file.hpp"
#include "host/support/one_writer.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// Nearest first.
std::vector<fs::path> folders_above(fs::path file) {
  std::vector<fs::path> folders;
  while (file.has_relative_path()) folders.push_back(file = file.parent_path());
  return folders;
}

bool is_below(const fs::path& file, const SavedRun& run) {
  return std::ranges::count(folders_above(file), run.file.parent_path()) > 0;
}

bool same_trajectory(const Physics& a, const Physics& b) {
  return a.lattice == b.lattice && a.odds == b.odds && a.local_sweeps == b.local_sweeps &&
         a.seed == b.seed && a.start == b.start && a.measure_every == b.measure_every;
}

// Where another checkpoint of the series would be. Version 1 does not say where it was written, so
// for that the folders beside its own are tried too.
std::set<fs::path> files_near(const fs::path& series, const SavedRun& run) {
  std::set<fs::path> files{run.header.written_as};
  std::error_code error;
  for (const fs::path& folder : {series.parent_path(), run.file.parent_path()}) {
    for (const auto& entry : fs::directory_iterator(folder, error)) files.insert(entry);
  }
  if (!run.header.written_as.empty()) return files;
  for (const auto& beside : fs::directory_iterator(run.file.parent_path().parent_path(), error))
    files.insert(beside / run.file.filename());
  return files;
}

bool is_whole(const fs::path& checkpoint) {
  try {
    Checkpoint::open(SaveFile::open(checkpoint));
    return true;
  } catch (const BadValue&) {
    return false;
  }
}

bool has_better_right(const SavedRun& other, const fs::path& series, const SavedRun& run) {
  if (!same_trajectory(other.header.physics, run.header.physics)) return false;
  const std::vector<fs::path> places = places_of_series(other);
  if (places.empty() || !same_file(places.front(), series)) return false;
  const std::int64_t lead = other.header.progress.sweep - run.header.progress.sweep;
  if (lead > 0) return true;
  if (!run.header.written_as.empty()) return other.file == run.header.written_as;
  return lead == 0 && is_below(series, other) && !is_below(series, run);
}

}  // namespace

fs::path moved_place_of_series(const SavedRun& run) {
  const fs::path written_in = fs::path(run.header.written_as).parent_path();
  return destination(run.file.parent_path() /
                     fs::path(run.header.series_file).lexically_relative(written_in));
}

std::vector<fs::path> places_of_series(const SavedRun& run) {
  const fs::path series = run.header.series_file;
  if (series.empty()) return {};
  std::vector<fs::path> places;
  if (!run.header.written_as.empty()) {
    places = {moved_place_of_series(run), series};
  } else {
    if (is_below(series, run)) places.push_back(series);
    for (const fs::path& here : folders_above(run.file)) {
      for (const fs::path& there : folders_above(series))
        places.push_back(here / series.lexically_relative(there));
    }
  }
  std::error_code error;
  std::erase_if(places, [&](const fs::path& place) { return !fs::is_regular_file(place, error); });
  for (fs::path& place : places) place = destination(place);
  return places;
}

std::optional<SavedRun> rival_for(const fs::path& series, const SavedRun& run) {
  std::error_code error;
  for (const fs::path& file : files_near(series, run)) {
    if (!fs::is_regular_file(file, error) || destination(file) == run.file) continue;
    if (file.extension() == ".partial") continue;  // a kill has left it, and nobody resumes it
    const std::optional<CheckpointHeader> header = Checkpoint::header_of(file);
    if (!header) continue;
    SavedRun other{*header, destination(file)};
    if (has_better_right(other, series, run) && is_whole(file)) return other;
  }
  return std::nullopt;
}

}  // namespace ising
