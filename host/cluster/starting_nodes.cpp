#include "host/cluster/starting_nodes.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>

#include "common/clocks.hpp"
#include "common/notices.hpp"
#include "common/pvm.hpp"
#include "host/support/signals.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr const char* answers_file = "added";  // a line for each node: empty, or why it failed

}  // namespace

int add_nodes(const std::vector<std::string>& lines) {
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

StartingNodes::StartingNodes(fs::path directory, std::vector<NodeEntry> nodes)
    : directory_(std::move(directory)), nodes_(std::move(nodes)) {
  if (nodes_.empty()) return;
  std::vector<std::string> command{directory_ / adder_name};
  for (const NodeEntry& node : nodes_) {
    forget_launch(directory_, node.name);
    command.push_back(node.line_for_pvmd());
  }
  adder_ = fork();
  if (adder_ < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a process to add nodes");
  if (adder_ > 0) return;
  setsid();  // out of reach of Ctrl-C
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  ignore_notices();
  dup2(open((directory_ / answers_file).c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600),
       STDOUT_FILENO);
  closefrom(3);
  execv(command[0].c_str(), argument_vector(command).data());
  _exit(exit_failed);
}

// A daemon that has started, and is not yet known to the master, would outlive the machine by five
// minutes. So the call gets a moment to finish without the slow nodes.
StartingNodes::~StartingNodes() {
  if (!done()) give_up();
  for (const double end = wall_seconds() + 1; !done() && wall_seconds() < end;) usleep(1000);
  if (!done()) {
    kill(adder_, SIGKILL);
    waitpid(adder_, nullptr, 0);
  }
  std::error_code ignored;
  fs::remove(give_up_file(directory_), ignored);
}

bool StartingNodes::done() {
  if (adder_ > 0 && waitpid(adder_, nullptr, WNOHANG) != 0) adder_ = 0;
  return adder_ <= 0;
}

bool StartingNodes::wait(double timeout, bool all_needed) {
  constexpr double seconds_between_news = 2;
  const bool asks = std::ranges::any_of(nodes_, &NodeEntry::needs_a_person);
  double last_login = wall_seconds();
  double last_news = last_login - 1;
  std::vector<std::string> told;
  for (; !done(); usleep(5000)) {
    if (stop_signalled()) throw Interrupted();
    if (all_needed && !names_in(Launch::silent).empty()) give_up();
    const std::vector<std::string> waiting = names_in(Launch::waiting);
    const double now = wall_seconds();
    if (asks || !waiting.empty() || names_in(Launch::started).empty()) last_login = now;
    if (now > last_login + timeout) return false;
    if (asks || waiting.empty() || waiting == told || now < last_news + seconds_between_news)
      continue;
    say(fmt::format("waiting for node{} {}", waiting.size() > 1 ? "s" : "",
                    fmt::join(waiting, ", ")));
    told = waiting;
    last_news = now;
  }
  return true;
}

std::map<std::string, Launch> StartingNodes::failures() const {
  std::vector<std::string> errors = split(file_text(directory_ / answers_file), '\n');
  errors.pop_back();
  errors.resize(
      nodes_.size(),
      "its daemon started, but the master cannot reach it or one of the others; let UDP through "
      "between the nodes, and give --master a name that they know");
  std::map<std::string, Launch> failures;
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (errors[i].empty()) continue;
    Launch& launch = failures[nodes_[i].name] = launch_of(directory_, nodes_[i].name);
    if (launch.state == Launch::untried && fs::exists(give_up_file(directory_)))
      launch.trouble = "not tried";
    if (launch.trouble.empty()) launch.trouble = errors[i];
  }
  return failures;
}

std::vector<std::string> StartingNodes::names_in(Launch::State state) const {
  std::vector<std::string> names;
  for (const NodeEntry& node : nodes_) {
    if (launch_of(directory_, node.name).state == state) names.push_back(node.name);
  }
  return names;
}

void StartingNodes::give_up() const { std::ofstream(give_up_file(directory_)).put('\n'); }

}  // namespace ising
