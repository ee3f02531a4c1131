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

std::vector<pvm::Node> NodesInUse::staff(Team& team) {
  const bool first = admitted_.empty();
  std::vector<pvm::Node> nodes = pvm::nodes();
  std::erase_if(nodes, [&](const pvm::Node& n) { return !first && !admitted_.contains(n.daemon); });
  const std::vector<pvm::Node> live =
      team.answering(nodes, first ? settings_.timeout : answer_seconds);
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
      offered_.erase(node.daemon);
    }
  }
  try {
    return place_workers(settings_.workers, rows_, live, usable_cpus());
  } catch (const BadInput& bad) {
    if (first) throw;
    throw std::runtime_error(bad.what());  // it is too late to blame the input
  }
}

std::optional<pvm::Node> NodesInUse::newcomer(Team& team) {
  const std::int64_t most = std::min<std::int64_t>(max_workers, rows_);
  if (settings_.workers || team.size() >= most || wall_seconds() < next_look_) return std::nullopt;
  std::vector<pvm::Node> nodes = pvm::nodes();
  std::erase_if(nodes, [&](const pvm::Node& node) { return offered_.contains(node.daemon); });
  const auto awake = team.answering(team.answering(nodes, prompt_seconds), prompt_seconds);
  if (awake.empty()) {
    next_look_ = wall_seconds() + (nodes.empty() ? look_seconds : look_again_seconds);
    return std::nullopt;
  }
  offered_.insert(awake.front().daemon);
  admitted_.erase(awake.front().daemon);
  return awake.front();
}

}  // namespace ising
