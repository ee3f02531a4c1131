#include "host/team/nodes_in_use.hpp"

#include <fmt/format.h>

#include "common/clocks.hpp"
#include "common/computer.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/values.hpp"
#include "host/team/placement.hpp"

namespace ising {
namespace {

constexpr double look_seconds = 0.2;
constexpr double prompt_seconds = 0.1;
constexpr double look_again_seconds = 3;  // after an answer was waited for in vain
constexpr double answer_seconds = 1;      // for a daemon, once the run is under way

bool has_no_slot(const TeamSettings& settings, const pvm::Node& node) {
  return settings.slots.contains(node.name) && settings.slots.at(node.name) == 0;
}

}  // namespace

std::vector<pvm::Node> NodesInUse::admitted_nodes() const {
  std::vector<pvm::Node> nodes = pvm::nodes();
  std::erase_if(nodes, [&](const pvm::Node& node) {
    return !admitted_.empty() && !admitted_.contains(node.name);
  });
  return nodes;
}

std::vector<pvm::Node> NodesInUse::live_nodes(Team& team) {
  const bool first = admitted_.empty();
  machine_.take_news();
  std::vector<pvm::Node> nodes = admitted_nodes();
  std::vector<pvm::Node> live = team.answering(nodes, first ? settings_.timeout : answer_seconds);
  if (!first && live.size() < nodes.size() && machine_.may_reboot()) {
    machine_.reboot("a node's daemon does not answer");
    nodes = admitted_nodes();
    live = team.answering(nodes, settings_.timeout);
  }
  offered_.clear();
  for (const std::string& name : first ? machine_.absent_nodes() : Words()) admitted_.insert(name);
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
  return live;
}

void NodesInUse::staff(Team& team, std::int64_t rows) {
  const bool first = admitted_.empty();
  std::vector<pvm::Node> nodes = live_nodes(team);
  std::erase_if(nodes, [&](const pvm::Node& node) { return has_no_slot(settings_, node); });
  if (nodes.empty())
    throw std::runtime_error(
        "no node with a slot is left; give one that can run the model, with slots= at least 1");
  if (settings_.uses_all_cpus) return hire_for_all_cpus(team, nodes, rows);
  int local_cpus = nodes[0].daemon == pvm::own_daemon() ? usable_cpus() : 1;
  if (settings_.slots.contains(nodes[0].name))
    local_cpus = std::min(local_cpus, settings_.slots.at(nodes[0].name));
  try {
    team.hire(place_workers(settings_.workers, rows, nodes, local_cpus, settings_.slots),
              machine_.may_reboot());
  } catch (const BadInput& bad) {
    if (first) throw;
    throw std::runtime_error(bad.what());  // it is too late to blame the input
  }
}

int NodesInUse::cpus_of(const Team::Member& worker) const {
  const auto slots = settings_.slots.find(worker.node.name);
  return std::min(slots != settings_.slots.end() ? slots->second : worker.room.cpus,
                  max_workers_per_node);
}

// Each node's first worker tells how many CPUs there are.
void NodesInUse::hire_for_all_cpus(Team& team, std::vector<pvm::Node> nodes, std::int64_t rows) {
  const std::int64_t most = std::min<std::int64_t>(rows, max_workers);
  nodes.resize(std::min(std::ssize(nodes), most));
  team.hire(nodes, machine_.may_reboot());
  Slots free;
  std::int64_t more = 0;
  for (int i = 0; i < team.size(); ++i) more += free[team[i].node.name] = cpus_of(team[i]) - 1;
  more = std::min(more, most - team.size());
  if (more > 0)
    team.hire(place_workers(static_cast<int>(more), rows, nodes, 0, free), machine_.may_reboot());
  team.group_by_node();
}

void NodesInUse::give_advice(const Team& team) const {
  Slots cpus;
  for (int i = 0; i < team.size(); ++i) cpus[team[i].node.name] = cpus_of(team[i]);
  int all = 0;
  for (const auto& node : cpus) all += node.second;
  if (!settings_.workers && !settings_.uses_all_cpus &&
      (cpus.size() > 1 || team[0].node.daemon != pvm::own_daemon()) && all > 2 * team.size() &&
      !machine_.is_local_cluster()) {
    say(fmt::format("this run uses {} of the nodes' {} CPUs; --workers all would use them all",
                    team.size(), all));
  }
}

std::optional<pvm::Node> NodesInUse::newcomer(Team& team, std::int64_t rows) {
  if (wall_seconds() < next_look_) return std::nullopt;
  machine_.take_news();
  const bool has_room = team.size() < std::min<std::int64_t>(max_workers, rows);
  std::vector<pvm::Node> nodes = settings_.workers ? admitted_nodes() : pvm::nodes();
  std::erase_if(nodes, [&](const pvm::Node& node) {
    return offered_.contains(node.daemon) || has_no_slot(settings_, node) ||
           !(has_room || settings_.workers);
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

bool NodesInUse::take_in(Team& team, const pvm::Node& node, std::int64_t rows,
                         const std::function<void()>& set_up) {
  const int workers = team.size();
  try {
    do {
      team.hire({node}, machine_.may_reboot());
      set_up();
    } while (settings_.uses_all_cpus && team.size() - workers < cpus_of(team[workers]) &&
             team.size() < std::min<std::int64_t>(rows, max_workers));
    team.await_ready();
  } catch (const pvm::DaemonGone&) {
    throw;
  } catch (const std::runtime_error& error) {
    if (team.size() > workers || team.has_lost_a_worker()) throw WorkerLost(error.what());
    say(std::string("warning: going on without a new node: ") + error.what());
    return false;
  }
  admit(node);
  say(team.size() == workers + 1
          ? fmt::format("node {} joins as worker {}", node.name, team.size())
          : fmt::format("node {} joins as workers {} to {}", node.name, workers + 1, team.size()));
  return true;
}

void NodesInUse::readmit(const pvm::Node& node) {
  admit(node);
  say("node " + node.name + " joins again");
}

}  // namespace ising
