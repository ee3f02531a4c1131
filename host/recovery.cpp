// Recovery, around the paper's algorithm in run.cpp.
//
// When a worker is lost, the whole team goes and a new one starts from the last save. That costs
// little more than mending the old one, works the same in every phase, and leaves no task that
// could still send a message from before the rollback.
#include "host/recovery.hpp"

#include <fmt/format.h>

#include "host/output/closing_report.hpp"
#include "host/output/json_summary.hpp"
#include "host/output/physics_warnings.hpp"
#include "host/output/snapshot.hpp"
#include "host/paper_loop.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr int most_fruitless_losses = 8;

// One output that cannot be written must not cost the others.
class Delivery {
 public:
  void operator()(bool wanted, const std::function<void()>& write) {
    try {
      if (wanted) write();
    } catch (const WorkerLost&) {
      throw;
    } catch (const std::exception& error) {
      say(error.what());
      failed_ = true;
    }
  }
  bool failed() const { return failed_; }

 private:
  bool failed_ = false;
};

// All that needs workers.
Result attempt(Session& session, Delivery& deliver) {
  const Settings& settings = session.settings;
  Team team(settings, session.journal.trace());
  team.hire(session.roster.staff(team));
  Run run(session, team);
  const bool checkpoints = !settings.outputs.checkpoint.empty();
  const auto checkpoint = [&] { session.saves.checkpoint(run.progress(), run.lattice()); };
  if (checkpoints && !session.saves.has_checkpoint()) checkpoint();  // a full disk shows at once

  Result result = run.simulate();
  session.journal.pause_display();
  deliver(checkpoints, checkpoint);
  deliver(!settings.outputs.snapshot.empty(), [&] {
    Snapshot snapshot(settings.outputs.snapshot, settings.physics.lattice);
    run.lattice()([&](const Bytes& slices) { snapshot.add(slices); });
  });
  team.dismiss();
  return result;
}

std::int64_t saved_sweep(const Session& session) {
  return session.saves.latest() ? session.saves.latest()->run().progress.sweep : 0;
}

Result run_through_losses(Session& session, Delivery& deliver) {
  for (int fruitless = 1;; ++fruitless) {
    const auto before = std::pair(session.furthest_sweep, saved_sweep(session));
    try {
      return attempt(session, deliver);
    } catch (const WorkerLost& loss) {
      session.journal.pause_display();
      if (before != std::pair(session.furthest_sweep, saved_sweep(session))) fruitless = 1;
      if (stop_signalled()) throw Interrupted();  // `reset` at the console ends all tasks at once
      if (!session.settings.recover) {
        throw std::runtime_error(
            fmt::format("{}; with --recover on, the run would go on", loss.what()));
      }
      if (fruitless == most_fruitless_losses) {
        throw std::runtime_error(
            fmt::format("{}; giving up after {} losses without progress; try ising-host --check",
                        loss.what(), fruitless));
      }
      say(fmt::format("{}; rolling back to sweep {}", loss.what(), saved_sweep(session)));
      ++session.recoveries;
    }
  }
}

void say_how_to_resume(const Session& session) {
  const Settings& settings = session.settings;
  if (!session.saves.has_checkpoint()) return;
  std::vector<std::string> words{program_invocation_name, "--resume", settings.outputs.checkpoint};
  const auto add = [&](const char* option, const std::string& value) {
    if (!value.empty()) words.insert(words.end(), {option, value});
  };
  add("--hostfile", settings.hostfile);
  add("--master", settings.master);
  add("--local-cluster", settings.local_cluster > 0 ? std::to_string(settings.local_cluster) : "");
  add("--worker", settings.worker);
  add("--json", settings.outputs.json);
  add("--snapshot", settings.outputs.snapshot);
  say("to go on, run: " + shell_line(words));
}

}  // namespace

int run_session(const Input& input) {
  Session session(input);
  Delivery deliver;
  Result result;
  try {
    result = run_through_losses(session, deliver);
  } catch (...) {
    deliver(true, [&] { session.journal.finish(); });  // the trace may show what went wrong
    say_how_to_resume(session);
    throw;
  }

  const Settings& settings = input.settings;
  const std::string& json = settings.outputs.json;
  deliver(json != "-", [&] { write_file("-", closing_report(settings, result)); });
  for (const std::string& warning : warnings(settings.physics, result)) say("warning: " + warning);
  deliver(!json.empty(), [&] { write_file(json, json_summary(settings, result)); });
  deliver(true, [&] { session.journal.finish(); });
  const bool stopped = result.sweeps_done < settings.physics.sweeps;
  if (stopped) say_how_to_resume(session);
  if (deliver.failed()) return exit_failed;
  return stopped ? exit_stopped : exit_finished;
}

}  // namespace ising
