#include "host/cluster/virtual_machine.hpp"

#include <fmt/format.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <utility>

#include "common/clocks.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr double first_pause =
    1;  // seconds before a lost node is tried; it grows with each failure
constexpr double longest_pause = 60;
constexpr double longest_outage = 3600;  // of the master's own address

// A prompt for a password that is cut short would leave the terminal without its echo.
class TerminalModes {
 public:
  explicit TerminalModes(bool wanted) : saved_(wanted && tcgetattr(STDIN_FILENO, &modes_) == 0) {}
  ~TerminalModes() {
    if (saved_) tcsetattr(STDIN_FILENO, TCSANOW, &modes_);
  }
  TerminalModes(const TerminalModes&) = delete;
  TerminalModes& operator=(const TerminalModes&) = delete;

 private:
  termios modes_{};
  bool saved_;
};

bool daemon_answers() {
  try {
    return !pvm::nodes().empty();
  } catch (const pvm::DaemonGone&) {
    return false;
  }
}

}  // namespace

VirtualMachine::VirtualMachine(const std::optional<BootPlan>& plan)
    : plan_(plan.value_or(BootPlan())) {
  if (plan) {
    master_.emplace(*plan).start();
  } else if (geteuid() == 0 && std::getenv("PVM_ALLOW_ROOT") == nullptr) {
    throw std::runtime_error(
        "PVM does not let root join its running machine; set PVM_ALLOW_ROOT=1, as for that "
        "machine's daemon");
  }
  enrolment_.emplace(pvm::Route::through_daemons);
  if (!plan) return;

  std::vector<NodeEntry> nodes = plan->others;
  std::erase_if(nodes, [](const NodeEntry& node) { return !node.started; });
  std::map<std::string, Launch> failures;
  start_nodes(nodes, failures, true);
  if (!failures.empty() && !daemon_answers())
    throw std::runtime_error("this computer's PVM daemon ended while the nodes started; try again");
  std::string report;
  for (const auto& [name, launch] : failures)
    report += fmt::format("{}node {}: {}", report.empty() ? "" : "\n", name, launch.text);
  if (!report.empty()) throw std::runtime_error(report);
  note_nodes();
}

// A daemon that is halted signals its tasks, and may not yet have seen this one leave.
VirtualMachine::~VirtualMachine() {
  if (master_) std::signal(SIGTERM, SIG_IGN);
}

bool VirtualMachine::start_nodes(std::vector<NodeEntry> nodes,
                                 std::map<std::string, Launch>& failures, bool all_needed) {
  const TerminalModes modes(plan_.needs_a_person());
  StartingNodes starting(master_.value().board(), master_.value().process(), std::move(nodes),
                         plan_.shell.empty(), all_needed);
  const bool reached = starting.wait(plan_.boot_timeout);
  failures = starting.failures();
  return reached;
}

bool VirtualMachine::broke_down() {
  if (!master_ || daemon_answers() || master_->was_halted()) return false;
  forgive_signal_from(master_->process());
  return !stop_signalled();
}

void VirtualMachine::reboot(const std::string& reason) {
  for (const auto& node : wanted_) tell_of_node_log(node.first);
  say(reason + "; booting the machine again");
  const double deadline = wall_seconds() + longest_outage;
  for (bool told = false;; sleep(1)) {
    retrying_.reset();
    enrolment_.reset();
    try {
      master_.value().start();
      enrolment_.emplace(pvm::Route::through_daemons);
      deaths_.clear();
      std::vector<NodeEntry> nodes;
      for (const auto& [name, node] : wanted_) {
        if (node.present && node.entry.needs_a_person())
          lose(name, {Launch::refused, "it needs a person to start it"});
        if (node.present) nodes.push_back(with_new_id(node.entry));
      }
      std::map<std::string, Launch> failures;
      const bool reached = start_nodes(nodes, failures, false);
      for (const auto& [name, launch] : failures) lose(name, launch);
      if (reached && daemon_answers()) return;
    } catch (const Interrupted&) {
      if (!enrolment_ || !broke_down()) throw;
    } catch (const std::runtime_error& error) {
      if (wall_seconds() > deadline) throw;
      const std::optional<Address> address = resolve(plan_.master.address());
      if (!std::exchange(told, true)) {
        say(address && address->is_ours
                ? std::string("trying on for an hour: ") + error.what()
                : "waiting up to an hour for this computer's address " + plan_.master.address());
      }
    }
    if (stop_signalled() && (!enrolment_ || !broke_down())) throw Interrupted();
  }
}

NodeEntry VirtualMachine::entry_for(const std::string& name) const {
  const auto listed = std::ranges::find(plan_.others, name, &NodeEntry::name);
  return listed != plan_.others.end() ? *listed : NodeEntry{name, plan_.defaults};
}

// The node's last daemon may still be there, or have left its file behind.
NodeEntry VirtualMachine::with_new_id(NodeEntry entry) {
  std::string& id = entry.options["id"];
  id = fmt::format("{}-{}", id.empty() ? environment("PVM_VMID") : id, ++restarts_);
  return entry;
}

// Its session has brought it, before the node's folder went.
void VirtualMachine::tell_of_node_log(const std::string& name) const {
  const std::string log = master_ ? master_->board().take_note(name, "log") : "";
  if (!log.empty()) say("node " + name + ": its daemon has ended" + quoted("Its log", log));
}

void VirtualMachine::lose(const std::string& name, const Launch& launch) {
  Wanted& node = wanted_.at(name);
  const bool for_good = launch.state == Launch::refused || node.entry.needs_a_person();
  if (node.present || for_good) {
    say(fmt::format("node {} is lost, and {}: {}", name,
                    for_good ? "is tried again only by `add` at the console"
                             : "will be tried again from time to time",
                    launch.text));
  }
  node.pause = node.present ? first_pause : std::min(longest_pause, 1.5 * node.pause);
  node.next_try = for_good ? HUGE_VAL : wall_seconds() + node.pause;
  node.present = false;
}

void VirtualMachine::note_nodes() {
  if (!master_) return;
  const std::vector<pvm::Node> nodes = pvm::nodes();
  for (const pvm::Node& node : nodes) {
    if (node.daemon == pvm::own_daemon()) continue;
    wanted_.try_emplace(node.name, Wanted{entry_for(node.name)}).first->second.present = true;
  }
  for (auto next = wanted_.begin(); next != wanted_.end();) {
    const auto one = next++;
    if (!one->second.present || std::ranges::count(nodes, one->first, &pvm::Node::name) > 0)
      continue;
    const std::size_t deaths = master_->times_found_dead(one->first);
    if (deaths > std::exchange(deaths_[one->first], deaths)) {
      lose(one->first, {Launch::failed, "its daemon has ended"});
    } else {
      wanted_.erase(one);  // deleted at the console
    }
  }
}

void VirtualMachine::try_lost_nodes() {
  if (!master_ || (retrying_ && !retrying_->done())) return;
  if (retrying_) {
    for (const auto& [name, launch] : retrying_->failures()) {
      if (wanted_.contains(name) && !wanted_.at(name).present) lose(name, launch);
    }
    return retrying_.reset();
  }
  std::vector<NodeEntry> due;
  for (auto& [name, node] : wanted_) {
    if (!node.present) tell_of_node_log(name);
    if (node.present || wall_seconds() < node.next_try) continue;
    due.push_back(with_new_id(node.entry));
    node.next_try = wall_seconds() + node.pause;
  }
  if (!due.empty())
    retrying_.emplace(master_->board(), master_->process(), due, plan_.shell.empty(), false);
}

void VirtualMachine::tell_of_log() const {
  for (const auto& node : wanted_) tell_of_node_log(node.first);
  const auto log = master_ ? master_->keep_log() : daemon_log();
  if (log) say("the daemon's log is in " + printable(log->string()));
}

}  // namespace ising
