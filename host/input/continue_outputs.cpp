// A resumed job goes on with the files that grow. There is one rule for all of them: a file that
// holds what the checkpoint has recorded is cut back to that, and any other is left alone.
#include "host/input/read_input.hpp"

#include <fmt/format.h>

namespace ising {
namespace {

namespace fs = std::filesystem;

struct Growing {
  // A log is continued only if it is named again. A table is written anew from the checkpoint.
  enum Kind { series, log, table };

  const char* option;
  std::string FileSettings::*name;
  std::string_view heading;
  Kind kind;
};

constexpr std::array<Growing, 4> growing_files{{
    {"series", &FileSettings::series, "sweep,", Growing::series},
    {"table", &FileSettings::table, "width,height,", Growing::table},
    {"balance-log", &FileSettings::balance_log, balance_log_heading, Growing::log},
    {"trace", &FileSettings::trace, TraceFile::heading, Growing::log},
}};

// That of one point, if its `label` is not empty. The point `had` another one if the job has only
// now been given replicas. Returns what the user should be warned of.
std::string continue_output(const Growing& file, const std::string& had, const std::string& label,
                            std::int64_t sweep, Input& input, Faults& faults) {
  const OutputRecord& record = input.start.outputs;
  const fs::path checkpoint = destination(input.settings.resume);
  const fs::path written_as = record.written_as;
  Mark mark =
      record.marks.contains(file.option + had) ? record.marks.at(file.option + had) : Mark();
  const bool is_recorded = !mark.path.empty();
  const fs::path first_place = (written_as.parent_path() / mark.path).lexically_normal();
  const fs::path place = mark.path = destination(checkpoint.parent_path() / mark.path);
  // The checkpoint that lies to the file as this one did when it was written.
  const fs::path owner =
      destination(place.parent_path() / written_as.lexically_relative(first_place.parent_path()));

  std::string& name = input.settings.outputs.*file.name;
  const bool only_draws = input.is_finished() && !input.settings.outputs.plot.empty();
  if (name.empty() && (file.kind == Growing::log || !is_recorded || only_draws)) {
    if (is_recorded) input.marks[file.option + had] = mark;  // for a later resume
    return "";
  }
  const std::string meant = name.empty() ? place.string() : labelled(name, had);
  std::optional<Mark> found;
  if ((is_recorded || file.kind == Growing::log) && has_content(meant))
    found = find_mark(meant, mark, file.heading);
  if (name.empty()) {
    const bool is_copy = owner != checkpoint && is_plain_file(owner);
    const bool is_deleted =
        checkpoint == written_as && !has_content(place) && fs::exists(place.parent_path());
    if (is_copy || !(found || (file.kind == Growing::table && is_deleted))) {
      return fmt::format("{0} {1}, so no {2} is written; name one with --{2}",
                         printable(place.string()),
                         is_copy ? "belongs to the job in " + printable(owner.string())
                                 : "does not hold what this job has written",
                         file.option);
    }
    name = place;
    if (const std::size_t at = name.rfind(had); at != std::string::npos) name.erase(at, had.size());
  }
  if (file.kind == Growing::table) return "";
  if (found) {
    found->copies_rest = std::cmp_greater(fs::file_size(meant), found->extent.bytes) &&
                         (record.is_closed || owner != checkpoint);
    input.marks[file.option + label] = *found;
  } else if (has_content(meant)) {
    faults.push_back(fmt::format(
        "--{} {}: does not hold what this job has written up to sweep {}; name the file that does, "
        "or a new one",
        file.option, printable(meant), sweep));
  } else if (file.kind == Growing::series && sweep > 0) {
    return fmt::format("{} will have only the sweeps after {}", printable(meant), sweep);
  }
  return "";
}

}  // namespace

// Each point that has begun has a series. The first warning stands for them all.
void continue_outputs(Input& input, Faults& faults) {
  const Settings& job = input.settings;
  const SavedJob& saved = input.start;
  for (const Growing& file : growing_files) {
    const bool is_by_point = file.kind == Growing::series && job.has_many_runs();
    std::string warning =
        is_by_point ? "" : continue_output(file, "", "", saved.furthest_sweep(), input, faults);
    for (std::int64_t point = 0; is_by_point && point < job.points() && faults.empty(); ++point) {
      const std::string label = job.label(point);
      const bool was_alone =
          label.ends_with("-r1") && !saved.outputs.marks.contains(file.option + label);
      const std::string had = label.substr(0, label.size() - (was_alone ? 3 : 0));
      const auto save = saved.saves.find(name_of(job.point(point)));
      const std::int64_t sweep = save == saved.saves.end() ? 0 : save->second.sweep;
      if (sweep == 0 && !saved.outputs.marks.contains(file.option + had)) continue;
      const std::string its = continue_output(file, had, label, sweep, input, faults);
      if (warning.empty()) warning = its;
      if (!its.empty() && job.outputs.series.empty()) break;
    }
    if (!warning.empty()) say("warning: " + warning);
  }
}

}  // namespace ising
