// Starting one worker on a node.
#pragma once

#include <stdexcept>

#include "common/pvm.hpp"

namespace ising {

class WorkerLost : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A node on which the worker cannot be started.
class NodeUnfit : public std::runtime_error {
 public:
  NodeUnfit(std::string node, const std::string& text)
      : std::runtime_error(text), node(std::move(node)) {}
  std::string node;
};

// One whose CPU cannot run the code of the user's model.
class ForeignNode : public NodeUnfit {
 public:
  using NodeUnfit::NodeUnfit;
};

// Throws unless the node's daemon can take that many more tasks. One that has too many aborts,
// with the tasks of all runs.
void check_room_for_tasks(const pvm::Node& node, int more);

// In the order in which to try them, for --worker. PVM looks a bare name up in the node's ep= path.
std::vector<std::string> worker_programs(const std::string& chosen, const pvm::Node& node);

// Leaves the program that started at the front of `programs`.
pvm::Tid spawn_worker(const pvm::Node& node, std::vector<std::string>& programs);

}  // namespace ising
