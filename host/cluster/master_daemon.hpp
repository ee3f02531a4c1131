// The master daemon of a machine that the host boots, in a private directory.
#pragma once

#include <optional>

#include "host/cluster/boot_plan.hpp"
#include "host/cluster/daemon_guard.hpp"
#include "host/cluster/launch.hpp"

namespace ising {

// Whether this user has a daemon that answers, under the current PVM_TMP and PVM_VMID. Unless
// it `may_ask`, a daemon's file is taken on trust.
bool pvm_is_running(bool may_ask = true);

// Where that daemon keeps its log.
std::filesystem::path daemon_log();

// The command that attaches a console to it.
std::string console_command();

class MasterDaemon {
 public:
  // Makes this process's environment that of the new machine. Throws BadInput if a password is to
  // be typed and there is no terminal.
  explicit MasterDaemon(const BootPlan& plan);

  // Ends any daemon that there is, and starts a new one with its hoster. Does not wait for them.
  void start(const Roster& roster);

  const DaemonGuard& guard() const { return guard_.value(); }

  // What the daemon has printed, if it did not start.
  std::string output() const;

  // Whether somebody ended it, with `halt` or a signal.
  bool was_halted() const;

  // Copies the logs of all its starts out of the directory. Returns the file, if one was written.
  std::optional<std::filesystem::path> keep_log() const;

 private:
  BootPlan plan_;
  std::filesystem::path directory_;
  std::optional<DaemonGuard> guard_;
  std::string earlier_logs_;
};

}  // namespace ising
