// A daemon and its directory that cannot outlive the host, even if the host gets SIGKILL.
//
// A small process, the guard, stands between the two. It holds one end of a socket and the host
// the other. When the host's end closes, for whatever reason, the guard ends the daemon and
// what it has started, each by its process id, and removes the directory. What has a session of
// its own is not the run's: ssh keeps its shared connections so.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace ising {

class DaemonGuard {
 public:
  // The guard makes `directory`, and calls `furnish`, which returns false and sets errno if it
  // fails. The command's output goes to the file "output" there. If it is `interactive`, it shares
  // the host's standard input and error, to ask the user.
  DaemonGuard(const std::filesystem::path& directory, const std::function<bool()>& furnish,
              std::vector<std::string> command, bool interactive);

  // Returns when all is gone.
  ~DaemonGuard();
  DaemonGuard(const DaemonGuard&) = delete;
  DaemonGuard& operator=(const DaemonGuard&) = delete;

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
