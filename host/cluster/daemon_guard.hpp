// A daemon, its helper and its directory, which cannot outlive the host, even if that gets SIGKILL.
//
// A small process, the guard, stands between them and the host. It holds one end of a socket, the
// lifeline, and the host the other. When the host's end closes, for whatever reason, the guard ends
// the daemon and what it has started, each by its process id, and removes the directory. What has a
// session of its own is not the run's.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <optional>

#include "host/support/values.hpp"

namespace ising {

class DaemonGuard {
 public:
  struct Charge {
    std::filesystem::path directory;  // which the guard makes
    std::string hostfile;             // for the file "hosts" there
    Words command;                    // whose output goes to the file "output" there

    // Runs in a process of its own, which takes no signals and must end soon after the daemon.
    std::function<void(pid_t daemon)> helper;
    bool helper_asks_user = false;  // it then shares the host's standard input and error
  };

  explicit DaemonGuard(Charge charge);

  // Returns when all is gone.
  ~DaemonGuard();
  DaemonGuard(const DaemonGuard&) = delete;
  DaemonGuard& operator=(const DaemonGuard&) = delete;

  // From the helper to the host, who waits that long for it.
  static void tell_host(const std::string& news);
  std::optional<std::string> news(int milliseconds) const;

  // Waits that long for the daemon to end, and tells whether it has.
  bool daemon_ended(int milliseconds) const;
  pid_t daemon() const { return daemon_; }

 private:
  void release() const;

  pid_t process_ = 0;
  pid_t daemon_ = 0;
  int lifeline_ = -1;
};

}  // namespace ising
