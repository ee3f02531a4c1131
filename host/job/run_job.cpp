#include "host/job/run_job.hpp"

#include <fmt/format.h>

#include <cerrno>

#include "common/loaded_model.hpp"
#include "host/job/recovery.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

// Without workers, the last state is that of the newest save. Returns whether there are results.
bool fall_back_on_save(Job& job) {
  const bool is_alone = job.settings.points() == 1;
  for (std::int64_t point = 0; point < job.settings.points(); ++point) {
    const StoredSave* saved = job.saves.start_of(point);
    if (!job.outputs.lacks_last(point) || saved == nullptr ||
        saved->sweep != job.saves.sweeps_kept(point))
      continue;
    const Save save = saved->load();
    if (is_alone && !job.is_finished()) {
      say(
          fmt::format("stopped while workers were gone or far behind; the results are those of the "
                      "last save, at sweep {}",
                      saved->sweep));
    }
    job.outputs.take_last(point, save, result_of(save, job.settings.point(point)));
  }
  return !is_alone || !job.outputs.lacks_last(0);
}

void say_how_to_go_on(const Settings& settings, const std::string& file) {
  if (file.empty()) return;
  std::vector<std::string> words{program_invocation_name, "--resume", file};
  words.insert(words.end(), settings.needed_again.begin(), settings.needed_again.end());
  say("to go on, run: " + shell_line(words));
}

}  // namespace

int run_job(Input& input, VirtualMachine* machine) {
  Job job(input);
  std::exception_ptr cut_short;
  bool is_interrupted = false;  // by a signal to the whole job, or by `halt` at the console
  bool may_be_pvms = true;      // the fault
  try {
    if (machine != nullptr) {
      run_with_recovery(job, *machine);
    } else {
      job.open_outputs();
      if (job.settings.has_grown || job.saves.file_to_resume().empty()) job.saves.begin({});
    }
  } catch (const Interrupted&) {
    cut_short = std::current_exception();
    is_interrupted = true;
  } catch (const ModelFault&) {
    cut_short = std::current_exception();
    may_be_pvms = false;
  } catch (...) {
    cut_short = std::current_exception();
  }

  // However the job has ended, it keeps what it has.
  take_time_to_finish();
  Words nodes;
  for (const WorkerPerformance& worker : job.performance.workers) nodes.push_back(worker.node);
  job.watching.finish(nodes, [&](const auto& writing) { job.outputs.attempt(writing); });
  job.outputs.attempt([&] { job.saves.close(cut_short != nullptr); });
  if (cut_short) job.performance.updates = job.saved_updates() - job.updates_before;
  if ((!cut_short || (is_interrupted && job.has_begun())) && fall_back_on_save(job))
    cut_short = nullptr;
  job.performance.saving_seconds = job.saves.clock().seconds_spent();
  job.outputs.finish();

  const bool is_finished = job.is_finished();
  const bool has_failed = job.outputs.has_failed() || job.saves.has_failed();
  if (cut_short && may_be_pvms && !stop_signalled() && job.has_begun() && machine != nullptr)
    machine->tell_of_log();
  if (!is_finished || has_failed) say_how_to_go_on(job.settings, job.saves.file_to_resume());
  if (cut_short) std::rethrow_exception(cut_short);
  if (!is_finished && job.saves.file_to_resume().empty() && !job.outputs.has_lost_reader())
    say("stopped early; with --checkpoint FILE, a stopped job can be resumed");
  if (has_failed) return exit_failed;
  return is_finished && !job.outputs.has_lost_reader() ? exit_finished : exit_stopped;
}

}  // namespace ising
