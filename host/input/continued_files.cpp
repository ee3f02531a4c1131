// A resumed job goes on with its series or table, and its logs. It changes no file of another job.
#include "host/input/read_input.hpp"

#include <fmt/format.h>

#include "host/checkpoint/own_series.hpp"
#include "host/support/one_writer.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

void find_series(const SavedRun& run, Input& input) {
  std::string obstacle = printable(run.header.series_file) + " no longer holds the run's series";
  const char* cure = "name it with --series if it has moved";
  for (const fs::path& place : places_of_series(run)) {
    const std::optional<std::int64_t> bytes = series_bytes_until(run.header, place);
    if (!bytes) continue;
    if (const std::optional<SavedRun> rival = rival_for(place, run)) {
      obstacle = fmt::format("{} belongs to the run in {}", printable(place.string()),
                             printable(rival->file.string()));
      cure = "copy it, and name the copy with --series";
      continue;
    }
    input.settings.outputs.series = place;
    input.kept.series_bytes = *bytes;
    return;
  }
  say(fmt::format("warning: {}, so none is written; {}", obstacle, cure));
}

void check_named_series(const SavedRun& run, Input& input, Faults& faults) {
  const std::string& name = input.settings.outputs.series;
  const std::int64_t sweep = run.header.progress.sweep;
  if (!has_content(name)) {
    if (sweep > 0)
      say(fmt::format("warning: {} will have only the sweeps after {}", printable(name), sweep));
    return;
  }
  const std::optional<std::int64_t> bytes = series_bytes_until(run.header, name);
  const std::optional<SavedRun> rival = rival_for(destination(name), run);
  input.kept.series_bytes = bytes.value_or(0);
  if (!bytes) {
    faults.push_back(
        fmt::format("--series {}: does not hold this run's series up to sweep {}; name the file "
                    "that does, or a new one",
                    printable(name), sweep));
  } else if (rival && rival->header.progress.sweep > sweep && !input.settings.saving.overwrite) {
    faults.push_back(fmt::format(
        "--series {}: belongs to the run in {}, which has come further; name a copy, or add "
        "--overwrite",
        printable(name), printable(rival->file.string())));
  }
}

// By its first row, if it has one.
bool may_be_table_of(const Settings& settings, const fs::path& file) {
  std::ifstream lines(file);
  std::string row;
  std::getline(lines, row);  // the heading
  if (!std::getline(lines, row)) return true;
  for (std::int64_t point = 0; point < settings.points(); ++point) {
    if (row.starts_with(point_key(settings.point(point)))) return true;
  }
  return false;
}

bool is_copy(const SavedRun& scan) try {
  const std::string& original = scan.header.written_as;
  return original != scan.file && read_job(original).header.series_file == scan.header.series_file;
} catch (const BadValue&) {
  return false;
}

// A table is written anew from the checkpoint, so its file need not be there.
void find_table(const SavedRun& scan, Settings& settings) {
  std::vector<fs::path> places = places_of_series(scan);
  places.push_back(moved_place_of_series(scan));
  std::error_code error;
  const auto place = std::ranges::find_if(places, [&](const fs::path& one) {
    return fs::is_directory(one.parent_path(), error) && may_be_table_of(settings, one);
  });
  std::string obstacle = "no longer holds the scan's rows";
  if (place != places.end() && *place == scan.header.series_file && is_copy(scan)) {
    obstacle = "belongs to the scan in " + printable(scan.header.written_as);
  } else if (place != places.end()) {
    settings.outputs.table = *place;
    return;
  }
  say(fmt::format("warning: {} {}, so no table is written; name one with --table",
                  printable(scan.header.series_file), obstacle));
}

LogEnd continue_log(const char* option, const std::string& name, std::string_view heading,
                    Faults& faults) {
  if (!has_content(name)) return {};
  const std::optional<LogEnd> end = end_of_log(name, heading);
  if (!end) {
    faults.push_back(
        fmt::format("{} {}: is not such a log, so it cannot be continued; name the "
                    "run's own, or a new one",
                    option, printable(name)));
  }
  return end.value_or(LogEnd{});
}

}  // namespace

void continue_files(Input& input, Faults& faults) {
  const SavedRun run{input.start.header, destination(input.settings.resume)};
  const OutputSettings& outputs = input.settings.outputs;
  const bool remembers = !run.header.series_file.empty();
  if (input.start.is_scan()) {
    input.kept.has_found_table = outputs.table.empty() && remembers;
    if (input.kept.has_found_table && faults.empty()) find_table(run, input.settings);
  } else if (!outputs.series.empty()) {
    check_named_series(run, input, faults);
  } else if (remembers) {
    find_series(run, input);
  }
  input.kept.sweep = run.header.progress.sweep;
  input.kept.balance_log =
      continue_log("--balance-log", outputs.balance_log, balance_log_heading, faults);
  input.kept.trace = continue_log("--trace", outputs.trace, TraceFile::heading, faults);
}

}  // namespace ising
