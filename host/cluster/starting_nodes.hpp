// Nodes whose daemons are being started.
//
// pvm_addhosts blocks until the last node has answered or failed. So a small task of its own makes
// that call, ising-host through another link, and the host is free to tell of it or to go on.
#pragma once

#include <sys/types.h>

#include <map>

#include "host/cluster/launcher.hpp"

namespace ising {

constexpr const char* adder_name = "ising-adder";

// That task's main. `lines` are a hostfile's.
int add_nodes(const std::vector<std::string>& lines);

class StartingNodes {
 public:
  // `directory` is the master's.
  StartingNodes(std::filesystem::path directory, std::vector<NodeEntry> nodes);
  ~StartingNodes();
  StartingNodes(const StartingNodes&) = delete;
  StartingNodes& operator=(const StartingNodes&) = delete;

  bool done();

  // Says which nodes it is waiting for. If `all_needed`, the first silent one ends the wait. False
  // if daemons have started but the master cannot reach them all within `timeout`.
  bool wait(double timeout, bool all_needed);

  // The nodes that are not in the machine, by name.
  std::map<std::string, Launch> failures() const;

 private:
  std::vector<std::string> names_in(Launch::State state) const;
  void give_up() const;

  std::filesystem::path directory_;
  std::vector<NodeEntry> nodes_;
  pid_t adder_ = 0;  // 0 once it has ended
};

}  // namespace ising
