#include "host/cluster/nodes_in_use.hpp"

#include "common/clocks.hpp"
#include "common/computer.hpp"
#include "host/cluster/placement.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr double look_seconds = 0.2;
constexpr double prompt_seconds = 0.1;
constexpr double look_again_seconds = 3;  // after an answer was waited for in vain
constexpr double answer_seconds = 1;      // for a daemon, once the run is under way

}  // namespace

std::vector<pvm::Node> NodesInUse::admitted_nodes() const {
  std::vector<pvm::Node> nodes = pvm::nodes();
  std::erase_if(nodes, [&](const pvm::Node& node) {
    return !admitted_.empty() && !admitted_.contains(node.name);
  });
  return nodes;
}

std::vector<pvm::Node> NodesInUse::staff(Team& team, std::int64_t rows) {
  const bool first = admitted_.empty();
  machine_.note_nodes();
  std::vector<pvm::Node> nodes = admitted_nodes();
  std::vector<pvm::Node> live = team.answering(nodes, first ? settings_.timeout : answer_seconds);
  if (!first && live.size() < nodes.size() && machine_.may_reboot()) {
    machine_.reboot("a node's daemon does not answer");
    nodes = admitted_nodes();
    live = team.answering(nodes, settings_.timeout);
  }
  offered_.clear();
  for (const pvm::Node& node : nodes) {
    if (std::ranges::count(live, node.daemon, &pvm::Node::daemon) > 0) {
      admit(node);
      offered_.insert(node.daemon);
    } else if (first || live.empty()) {
      throw std::runtime_error("node " + node.name +
                               ": its daemon does not answer; halt the machine and start it again, "
                               "or wait three minutes for PVM to drop the node");
    } else {
      say("node " + node.name + " does not answer; going on without it");
    }
  }
  try {
    return place_workers(settings_.workers, rows, live, usable_cpus());
  } catch (const BadInput& bad) {
    if (first) throw;
    throw std::runtime_error(bad.what());  // it is too late to blame the input
  }
}

std::optional<pvm::Node> NodesInUse::newcomer(Team& team, std::int64_t rows) {
  if (wall_seconds() < next_look_) return std::nullopt;
  machine_.note_nodes();
  machine_.try_lost_nodes();
  const bool has_room = team.size() < std::min<std::int64_t>(max_workers, rows);
  std::vector<pvm::Node> nodes = settings_.workers ? admitted_nodes() : pvm::nodes();
  std::erase_if(nodes, [&](const pvm::Node& node) {
    return offered_.contains(node.daemon) || !(has_room || settings_.workers);
  });
  const auto awake = team.answering(team.answering(nodes, prompt_seconds), prompt_seconds);
  if (awake.empty()) {
    next_look_ = wall_seconds() + (nodes.empty() ? look_seconds : look_again_seconds);
    return std::nullopt;
  }
  offered_.insert(awake.front().daemon);
  admitted_.erase(awake.front().name);
  return awake.front();
}

bool NodesInUse::take_in(Team& team, const pvm::Node& node, const std::function<void()>& set_up) {
  const int workers = team.size();
  try {
    team.hire({node}, machine_.may_reboot());
    set_up();
    team.await_ready();
  } catch (const pvm::DaemonGone&) {
    throw;
  } catch (const std::runtime_error& error) {
    if (team.size() > workers) throw WorkerLost(error.what());
    say(std::string("warning: going on without a new node: ") + error.what());
    return false;
  }
  admit(node);
  say("node " + node.name + " joins as worker " + std::to_string(team.size()));
  return true;
}

void NodesInUse::readmit(const pvm::Node& node) {
  admit(node);
  say("node " + node.name + " joins again");
}

}  // namespace ising
