#include "host/cluster/starting_nodes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "common/clocks.hpp"
#include "common/notices.hpp"
#include "common/pvm.hpp"
#include "host/support/signals.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

// Logins at once. A jump host's sshd drops connections when ten are still logging in.
constexpr std::size_t most_logins = 64;
constexpr std::ptrdiff_t most_through_jumps = 8;

}  // namespace

int add_nodes(const std::vector<std::string>& lines) {
  ignore_notices();
  std::vector<std::string> errors;
  try {
    const pvm::Enrolment enrolment(pvm::Route::through_daemons);
    errors = pvm::add_nodes(lines);
  } catch (const pvm::Error& error) {
    errors.assign(lines.size(), error.what());
  }
  fmt::print("{}\n", fmt::join(errors, "\n"));
  return exit_finished;
}

StartingNodes::StartingNodes(LaunchBoard board, pid_t master, std::vector<NodeEntry> nodes,
                             bool is_local, bool all_needed)
    : board_(std::move(board)), master_(master), nodes_(std::move(nodes)), all_needed_(all_needed) {
  for (const NodeEntry& node : nodes_) {
    board_.forget(node.name);
    if (is_local || node.starts_by("ms")) {
      board_.record(node.name, {Launch::plain});
    } else {
      queued_.push_back(node);
    }
  }
  done();
}

// Returns whether all logins are through. After a refusal, more of them could get the user locked
// out.
bool StartingNodes::log_in() {
  std::erase_if(logging_in_, [&](const NodeEntry& node) {
    const Launch launch = board_.launch_of(node.name);
    if (all_needed_ && launch.has_failed()) queued_.clear();
    if (all_needed_ && launch.state == Launch::silent) board_.give_up();
    return launch.state != Launch::waiting;
  });
  while (!queued_.empty() && logging_in_.size() < most_logins &&
         std::ranges::count_if(logging_in_, &NodeEntry::is_behind_jump) < most_through_jumps) {
    open_session(board_, queued_.front(), master_);
    logging_in_.push_back(queued_.front());
    queued_.pop_front();
  }
  return logging_in_.empty();
}

void StartingNodes::call_pvm() {
  has_called_ = true;
  std::vector<std::string> command{board_.directory() / adder_name};
  for (NodeEntry node : nodes_) {
    const Launch launch = board_.launch_of(node.name);
    if (launch.state != Launch::ready && launch.state != Launch::plain) continue;
    if (node.found_address == NodeEntry::ask_the_node) node.found_address = launch.text;
    added_.push_back(node.name);
    command.push_back(node.line_for_pvmd());
  }
  if (all_needed_ && added_.size() < nodes_.size()) added_.clear();
  if (!added_.empty()) adder_.emplace(Command{.words = command, .place = Command::own_session});
}

// The call gets a moment to finish, and the sessions that it has not used get one to end.
StartingNodes::~StartingNodes() {
  board_.give_up();
  for (const double end = wall_seconds() + 1; wall_seconds() < end; usleep(1000)) {
    if (adder_is_done() && names_in(Launch::waiting).empty() && names_in(Launch::ready).empty())
      break;
  }
  if (!adder_is_done()) {
    adder_->signal(SIGKILL);
    adder_->let_go(parting_seconds);
  }
  board_.go_on();
}

bool StartingNodes::done() {
  if (!has_called_ && log_in()) call_pvm();
  return has_called_ && adder_is_done();
}

bool StartingNodes::adder_is_done() {
  return !adder_ || (!adder_->listen(0) && !adder_->running());
}

bool StartingNodes::wait(double timeout) {
  constexpr double seconds_between_news = 2;
  constexpr double seconds_between_looks = 0.1;
  const bool asks = std::ranges::any_of(nodes_, &NodeEntry::needs_a_person);
  double last_login = wall_seconds();
  double last_news = last_login - 1;
  double last_look = 0;
  std::size_t started = 0;
  std::vector<std::string> told;
  for (; !done(); usleep(5000)) {
    if (stop_signalled()) throw Interrupted();
    const double now = wall_seconds();
    if (now < last_look + seconds_between_looks) continue;
    last_look = now;
    const std::vector<std::string> waiting = names_in(Launch::waiting);
    if (const std::size_t now_started = names_in(Launch::started).size();
        asks || !waiting.empty() || now_started == 0 ||
        now_started > std::exchange(started, now_started))
      last_login = now;
    if (now > last_login + timeout) return false;
    if (asks || waiting.empty() || waiting == told || now < last_news + seconds_between_news)
      continue;
    say(fmt::format("waiting for node{} {}", waiting.size() > 1 ? "s" : "",
                    printable(fmt::format("{}", fmt::join(waiting, ", ")))));
    told = waiting;
    last_news = now;
  }
  return true;
}

std::map<std::string, Launch> StartingNodes::failures() const {
  std::vector<std::string> errors = split(adder_ ? adder_->output() : "", '\n');
  errors.pop_back();
  errors.resize(
      added_.size(),
      "its daemon started, but the master cannot reach it or one of the others; let UDP through "
      "between the nodes, and give --master a name that they know");
  std::map<std::string, Launch> failures;
  for (std::size_t i = 0; i < added_.size(); ++i) {
    if (!errors[i].empty()) failures[added_[i]] = {Launch::failed, errors[i]};
  }
  for (const NodeEntry& node : nodes_) {
    const Launch launch = board_.launch_of(node.name);
    if (launch.has_failed()) failures[node.name] = launch;
  }
  for (const std::string& name : names_in(Launch::untried)) {
    if (!all_needed_ || failures.empty()) failures[name] = {Launch::failed, "its login was ended"};
  }
  return failures;
}

std::vector<std::string> StartingNodes::names_in(Launch::State state) const {
  std::vector<std::string> names;
  for (const NodeEntry& node : nodes_) {
    if (board_.launch_of(node.name).state == state) names.push_back(node.name);
  }
  return names;
}

}  // namespace ising
