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
  // Makes this process's environment that of the new machine.
  explicit MasterDaemon(const BootPlan& plan);

  // Also waits a moment for the sessions, which clear their nodes once the daemon has gone.
  ~MasterDaemon();
  MasterDaemon(const MasterDaemon&) = delete;
  MasterDaemon& operator=(const MasterDaemon&) = delete;

  // Ends any daemon that there is, and starts a new one. Throws if that fails.
  void start();

  LaunchBoard board() const { return LaunchBoard(directory_); }
  pid_t process() const { return guard_ ? guard_->daemon() : 0; }

  // Whether somebody ended it, with `halt` or a signal.
  bool was_halted() const;

  // How often since start() it has dropped that node without being told to.
  std::size_t times_found_dead(const std::string& node) const;

  // Copies the logs of all its starts out of the directory. Returns the file, if one was written.
  std::optional<std::filesystem::path> keep_log() const;

 private:
  bool furnish(pid_t host) const;

  std::string master_;
  std::string hostfile_;
  bool interactive_;
  std::filesystem::path directory_;
  std::optional<DaemonGuard> guard_;
  std::string earlier_logs_;
};

}  // namespace ising
