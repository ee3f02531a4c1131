// Nodes whose daemons are being started.
//
// First come the logins, many at once. Then PVM is asked to add the nodes that are ready.
// pvm_addhosts blocks until the last node has answered or failed. So a small task of its own makes
// that call, ising-host through another link, and the host is free to tell of it or to go on.
#pragma once

#include <sys/types.h>

#include <deque>
#include <map>

#include "host/cluster/launcher.hpp"

namespace ising {

constexpr const char* adder_name = "ising-adder";

// That task's main. `lines` are a hostfile's.
int add_nodes(const std::vector<std::string>& lines);

class StartingNodes {
 public:
  // If `all_needed`, the first node that fails ends the attempt.
  StartingNodes(LaunchBoard board, pid_t master, std::vector<NodeEntry> nodes, bool is_local,
                bool all_needed);
  ~StartingNodes();
  StartingNodes(const StartingNodes&) = delete;
  StartingNodes& operator=(const StartingNodes&) = delete;

  // Does what is due, without waiting.
  bool done();

  // Says which nodes it is waiting for. False if daemons have started but the master cannot reach
  // them all within `timeout`.
  bool wait(double timeout);

  // The nodes that are not in the machine, by name.
  std::map<std::string, Launch> failures() const;

 private:
  bool log_in();
  void call_pvm();
  bool adder_is_done();
  std::vector<std::string> names_in(Launch::State state) const;

  LaunchBoard board_;
  pid_t master_;
  std::vector<NodeEntry> nodes_;
  bool all_needed_;
  std::deque<NodeEntry> queued_;  // for a login
  std::vector<NodeEntry> logging_in_;
  std::vector<std::string> added_;  // the names that PVM was asked to add
  bool has_called_ = false;
  std::optional<Subprocess> adder_;  // prints a line for each node: empty, or why it failed
};

}  // namespace ising
