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

void continue_output(const Growing& file, Input& input, Faults& faults) {
  const OutputRecord& record = input.start.outputs;
  const fs::path checkpoint = destination(input.settings.resume);
  const fs::path written_as = record.written_as;
  Mark mark = record.marks.contains(file.option) ? record.marks.at(file.option) : Mark();
  const bool is_recorded = !mark.path.empty();
  const fs::path first_place = (written_as.parent_path() / mark.path).lexically_normal();
  const fs::path place = mark.path = destination(checkpoint.parent_path() / mark.path);
  // The checkpoint that lies to the file as this one did when it was written.
  const fs::path owner =
      destination(place.parent_path() / written_as.lexically_relative(first_place.parent_path()));

  std::string& name = input.settings.outputs.*file.name;
  const bool only_draws = input.is_finished() && !input.settings.outputs.plot.empty();
  if (name.empty() && (file.kind == Growing::log || !is_recorded || only_draws)) {
    if (is_recorded) input.marks[file.option] = mark;  // for a later resume
    return;
  }
  std::optional<Mark> found;
  if (is_recorded || file.kind == Growing::log) {
    if (const fs::path meant = name.empty() ? place : fs::path(name); has_content(meant))
      found = find_mark(meant, mark, file.heading);
  }
  if (name.empty()) {
    const bool is_copy = owner != checkpoint && is_plain_file(owner);
    const bool is_deleted =
        checkpoint == written_as && !has_content(place) && fs::exists(place.parent_path());
    if (is_copy || !(found || (file.kind == Growing::table && is_deleted))) {
      return say(fmt::format("warning: {0} {1}, so no {2} is written; name one with --{2}",
                             printable(place.string()),
                             is_copy ? "belongs to the job in " + printable(owner.string())
                                     : "does not hold what this job has written",
                             file.option));
    }
    name = place;
  }
  const std::int64_t sweep = input.start.furthest_sweep();
  if (file.kind == Growing::table) return;
  if (found) {
    found->copies_rest = std::cmp_greater(fs::file_size(name), found->extent.bytes) &&
                         (record.is_closed || owner != checkpoint);
    input.marks[file.option] = *found;
  } else if (has_content(name)) {
    faults.push_back(fmt::format(
        "--{} {}: does not hold what this job has written up to sweep {}; name the file that does, "
        "or a new one",
        file.option, printable(name), sweep));
  } else if (file.kind == Growing::series && sweep > 0) {
    say(fmt::format("warning: {} will have only the sweeps after {}", printable(name), sweep));
  }
}

}  // namespace

void continue_outputs(Input& input, Faults& faults) {
  for (const Growing& file : growing_files) continue_output(file, input, faults);
}

}  // namespace ising
