#include "host/job/run_job.hpp"

#include <fmt/format.h>

#include <cerrno>

#include "host/checkpoint/saved_result.hpp"
#include "host/job/recovery.hpp"
#include "host/support/signals.hpp"

namespace ising {
namespace {

// A signal to the whole job, or `halt` at the console, ends the workers before the host can ask.
// Returns whether there are results to give all the same.
bool fall_back_on_saves(Job& job) {
  if (!job.has_begun()) return false;
  if (job.settings.is_scan() || job.saves.results().contains(0)) return true;
  if (job.saves.start_of(0) == nullptr) return false;
  const Save save = job.saves.start_of(0)->load();
  say(
      fmt::format("stopped by a signal, and the workers are gone; the results are those of the "
                  "last save, at sweep {}",
                  save.header.progress.sweep));
  job.outputs.take_last(save);
  job.saves.set_result(0, result_of(save));
  return true;
}

void say_how_to_go_on(const Settings& settings, const std::string& file) {
  if (file.empty()) return;
  std::vector<std::string> words{program_invocation_name, "--resume", file};
  words.insert(words.end(), settings.needed_again.begin(), settings.needed_again.end());
  say("to go on, run: " + shell_line(words));
}

}  // namespace

std::optional<int> draw_finished_job(const Input& input) {
  const Settings& settings = input.settings;
  const SavedJob& job = input.start;
  if (settings.outputs.plot.empty() || settings.check || !job.file ||
      !job.file->is_called(settings.saving.checkpoint))
    return std::nullopt;
  Results results = job.results;
  if (!job.is_scan()) results[0] = result_of(job.points.at(0).load());
  if (std::ssize(results) < settings.points() ||
      (!job.is_scan() && !is_finished(results[0], settings.physics)))
    return std::nullopt;

  catch_stop_signals();
  const Performance performance;
  OutputSettings asked = settings.outputs;
  asked.series.clear();
  if (input.kept.has_found_table) asked.table.clear();
  Outputs outputs(asked, settings, input.kept, performance);
  outputs.begin(results, 0);
  if (!job.is_scan()) outputs.take_last(job.points.at(0).load());
  outputs.finish();
  return outputs.has_failed() ? exit_failed : exit_finished;
}

int run_job(Input& input, VirtualMachine& machine) {
  Job job(input, machine);
  std::exception_ptr cut_short;
  bool is_interrupted = false;
  try {
    run_with_recovery(job);
  } catch (const Interrupted&) {
    cut_short = std::current_exception();
    is_interrupted = true;
  } catch (...) {
    cut_short = std::current_exception();
  }

  // However the job has ended, it keeps what it has.
  take_time_to_finish();
  job.outputs.pause_display();
  job.outputs.attempt([&] { job.saves.close(cut_short != nullptr); });
  if (cut_short) job.performance.updates = job.saved_updates() - job.updates_before;
  if (is_interrupted && fall_back_on_saves(job)) cut_short = nullptr;
  job.performance.saving_seconds = job.saves.clock().seconds_spent();
  job.outputs.finish();

  bool is_finished = true;
  for (std::int64_t point = 0; point < job.settings.points(); ++point)
    is_finished = is_finished && job.is_finished(point);
  const bool has_failed = job.outputs.has_failed() || job.saves.has_failed();
  if (cut_short && !stop_signalled() && job.has_begun()) machine.tell_of_log();
  if (!is_finished || has_failed) say_how_to_go_on(job.settings, job.saves.file_to_resume());
  if (cut_short) std::rethrow_exception(cut_short);
  if (!is_finished && job.saves.file_to_resume().empty() && !job.outputs.has_lost_reader())
    say("stopped early; with --checkpoint FILE, a stopped job can be resumed");
  if (has_failed) return exit_failed;
  return is_finished && !job.outputs.has_lost_reader() ? exit_finished : exit_stopped;
}

}  // namespace ising
