// The one login to a node, which lasts as long as its daemon. node.sh is the other side.
//
// The node's shell makes a private folder, takes any programs that the node lacks, and starts the
// daemon. When this side's input ends or falls silent, it ends the daemon and removes the folder.
#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "host/cluster/launch.hpp"
#include "host/cluster/machine_settings.hpp"
#include "host/cluster/remote_shell.hpp"
#include "host/support/subprocess.hpp"

namespace ising {

struct SessionPlan {
  std::string node;
  std::string target;            // as the remote shell calls it
  Words login;                   // the command, up to what it is to run
  std::string daemon;            // the command for the node's own pvmd
  std::string search_path = {};  // ep=
  pid_t master = 0;              // that daemon's process; the session ends with it
  double timeout = 0;            // seconds for each answer
  double patience = 0;           // seconds for which the node bears silence
  Upload upload = Upload::when_needed;
  std::string worker = {};  // --worker
};

class Session {
 public:
  // While `is_wanted` is false, no daemon is started.
  Session(SessionPlan plan, std::function<bool()> is_wanted);
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  // Logs in, and supplies the node. Gives `ready`, `plain` or a failure, or `untried` if unwanted.
  Launch prepare();

  // Waits until `arguments` gives those of the daemon. Gives `started`, and otherwise as above.
  Launch start_daemon(const std::function<std::string()>& arguments);

  // Returns when the master or the node's daemon has ended. In the second case, gives its log.
  std::string keep_daemon();

 private:
  std::string script() const;
  void supply(const std::string& architecture, bool is_complete);
  bool must_end() const;
  bool ask(const std::string& order);
  std::string answer();
  std::optional<std::string> take_answer();
  bool listen(int milliseconds);
  [[noreturn]] void fail(const std::string& cause) const;

  SessionPlan plan_;
  std::function<bool()> is_wanted_;
  Subprocess login_;
  std::string log_;  // since the last order
  double next_beat_ = HUGE_VAL;
  bool has_answered_ = false;
};

// A path of ep=, for the node's shell: with its variables, and all else as text.
std::string path_for_shell(std::string path);

}  // namespace ising
