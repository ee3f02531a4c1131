#include "host/cluster/hoster.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <deque>
#include <iostream>
#include <utility>

#include "common/clocks.hpp"
#include "common/pvm.hpp"
#include "host/cluster/daemon_guard.hpp"

namespace ising {
namespace {

constexpr double look_seconds = 0.1;
constexpr double first_pause =
    1;  // seconds before a lost node is tried; it grows with each failure
constexpr double longest_pause = 60;

// Logins at once. A jump host's sshd drops connections when ten are still logging in.
constexpr int most_logins = 64;
constexpr int most_through_jumps = 8;

struct HostedNode {
  explicit HostedNode(NodeEntry of) : entry(std::move(of)) {}

  NodeEntry entry;
  Launch launch{Launch::unused};
  bool is_awaited = false;  // by the host, which is booting
  bool is_retried = true;   // not so if `add` has never succeeded
  double next_try = 0;
  double pause = first_pause;
  std::optional<Session> session = {};
  std::optional<DaemonCommand> command = {};  // from pvmd, until it is given to the node
  pvm::Tid daemon = 0;                        // while PVM lists it
  Endpoint endpoint = {};                     // and until its login is over, for its last datagrams
  std::string computer = {};
  std::string datagrams = {};  // for it, which go out together
  double deadline = HUGE_VAL;  // for PVM to finish adding it, or for its login to end

  bool is(Launch::State state) const { return launch.state == state; }
};

class Hoster {
 public:
  Hoster(SessionPlan plan, const Roster& roster) : plan_(std::move(plan)) {
    for (const NodeEntry& entry : plan_.boot.others) nodes_.emplace_back(entry);
    for (const auto& [name, launch] : roster) {
      HostedNode& node = find_or_add({name, plan_.boot.defaults});
      node.is_awaited = !launch.is_out();
      node.launch = node.is_awaited ? Launch{} : launch;
    }
  }

  // Until the master has gone.
  void serve() {
    for (double next_look = 0;;) {
      if (!listen() && wall_seconds() < next_look) continue;
      next_look = wall_seconds() + look_seconds;
      const bool has_daemons = std::ranges::any_of(nodes_, &HostedNode::daemon);
      const std::vector<pvm::Node> listed = has_daemons ? pvm::nodes() : std::vector<pvm::Node>();
      while (const std::optional<pvm::HosterMail> mail = pvm::hoster_mail()) take(*mail);
      log_in();
      for (HostedNode& node : nodes_)
        follow(node, std::ranges::count(listed, node.daemon, &pvm::Node::daemon) > 0);
      answer_pvmd();
      ask_pvmd();
      if (!has_booted_ && std::ranges::none_of(nodes_, &HostedNode::is_awaited)) {
        has_booted_ = true;
        DaemonGuard::tell_host(News{}.text());
      }
    }
  }

  void log_out() {
    for (bool is_over = false; !is_over; usleep(is_over ? 0 : 2000)) {
      is_over = true;
      for (HostedNode& node : nodes_) {
        if (!node.session) continue;
        node.session->end({Launch::unused});
        node.session->listen();
        node.session->tend();
        is_over = node.session->is_over() && is_over;
      }
    }
  }

 private:
  bool is_tunnelled() const { return plan_.boot.network == Network::ssh; }

  HostedNode& find_or_add(const NodeEntry& entry) {
    const auto found =
        std::ranges::find(nodes_, entry.name, [](auto& one) { return one.entry.name; });
    return found != nodes_.end() ? *found : nodes_.emplace_back(entry);
  }

  // Waits a moment, and carries datagrams. True if there is more to do than that.
  bool listen() {
    std::vector<pollfd> streams{{pvm::daemon_socket(), POLLIN, 0}};
    for (const HostedNode& node : nodes_) {
      if (node.session) std::ranges::copy(node.session->streams(), std::back_inserter(streams));
    }
    relay_.wait(streams, has_booted_ ? 100 : 5,
                [&](const Endpoint& to, std::string_view bytes) { carry(master_, to, bytes); });
    bool has_news = streams[0].revents != 0;
    for (auto stream = streams.begin() + 1; HostedNode & node : nodes_) {
      if (!node.session) continue;
      stream += 2;
      if (stream[-2].revents == 0 && stream[-1].revents == 0) continue;
      const Launch::State before = node.session->launch().state;
      node.session->listen(
          [&](const Endpoint& to, std::string_view bytes) { carry(node.endpoint, to, bytes); });
      has_news = has_news || node.session->launch().state != before;
    }
    for (HostedNode& node : nodes_) {
      if (node.session && !node.datagrams.empty())
        node.session->send(std::exchange(node.datagrams, ""));
    }
    return has_news;
  }

  void carry(const Endpoint& from, const Endpoint& to, std::string_view bytes) {
    if (from.empty()) return;
    if (to == master_) return relay_.deliver(from, bytes);
    const auto node = std::ranges::find(nodes_, to, &HostedNode::endpoint);
    if (node != nodes_.end() && !node->launch.is_out())
      node->datagrams += datagram_line(from, bytes);
  }

  // Until one login has succeeded, those that were refused keep their places: with a wrong key,
  // more of them could get the user locked out.
  void log_in() {
    std::array<int, 2> room{most_logins, most_through_jumps};
    bool is_anyone_logging_in = false;
    for (const HostedNode& node : nodes_) {
      const bool is_logging_in = node.session && node.is(Launch::waiting);
      if (is_logging_in || (node.is(Launch::refused) && !has_logged_in_ && !has_booted_))
        --room[node.entry.is_behind_jump ? 1 : 0];
      is_anyone_logging_in = is_anyone_logging_in || is_logging_in;
    }
    for (HostedNode& node : nodes_) {
      if (node.session || node.daemon != 0) continue;
      if (node.is(Launch::failed) && wall_seconds() > node.next_try) node.launch = {};
      if (!node.is(Launch::waiting)) continue;
      if (node.entry.starts_by("ms")) {
        note(node, {Launch::ready});
      } else if (plan_.boot.shell.empty() && !node.entry.address().starts_with("127.")) {
        note(node, {Launch::refused, "a local cluster takes only addresses like 127.0.0.9"});
      } else if (room[node.entry.is_behind_jump ? 1 : 0]-- > 0) {
        node.session.emplace(plan_, node.entry);
        is_anyone_logging_in = true;
      } else if (!is_anyone_logging_in) {
        note(node, {Launch::refused, "it was not tried, because all logins so far were refused"});
      }
    }
  }

  // What has become of the node, by its login and by PVM's list.
  void follow(HostedNode& node, bool is_listed) {
    const double now = wall_seconds();
    if (node.session) {
      node.session->tend();
      Launch launch = node.session->launch();
      if (launch.state == Launch::unused && (is_listed || !node.is(Launch::joined)))
        launch.state = Launch::failed;  // a daemon also ends quietly when its network goes
      if (launch.state > node.launch.state && !node.launch.is_out()) note(node, launch);
      if (node.session->is_over()) node.session.reset();
    }
    if (node.is(Launch::ready) && node.command) start_daemon(node, *node.command);
    if (node.daemon != 0 && !is_listed) {
      node.daemon = 0;
      node.deadline = now + plan_.boot.boot_timeout;
    }
    if (node.daemon == 0 && !node.session && !std::exchange(node.endpoint, "").empty())
      tell_the_relays();
    if (node.daemon != 0 && node.launch.is_out()) say_farewell_for(node);
    if (node.is(Launch::started) && is_listed && asked_.empty()) note(node, {Launch::joined});
    if (node.launch.is_out() || now < node.deadline) return;
    note(node, {Launch::failed,
                node.daemon == 0
                    ? "PVM has dropped it"
                    : "its daemon started, but the master cannot reach it or one of the others; "
                      "leave out --network direct, or let UDP and TCP through between the nodes"});
  }

  void note(HostedNode& node, Launch launch) {
    has_logged_in_ = has_logged_in_ || launch.state == Launch::ready;
    if (launch.state == Launch::failed && (!node.is_retried || node.entry.needs_a_person()))
      launch.state = Launch::refused;
    if (launch.state == Launch::joined) node.is_retried = true;
    if (launch.state >= Launch::joined) {
      node.pause = launch.is_out() && !node.is(Launch::joined)
                       ? std::min(longest_pause, 1.5 * node.pause)
                       : first_pause;
      node.next_try = wall_seconds() + node.pause;
      node.deadline = HUGE_VAL;
      node.is_awaited = false;
      node.command.reset();
    }
    if (launch.is_out() && node.session) node.session->end(launch);
    node.launch = launch;
    DaemonGuard::tell_host(News{node.entry.name, launch}.text());
  }

  // PVM would wait three minutes for a daemon that is gone. On loopback we can speak in its name.
  void say_farewell_for(const HostedNode& node) const try {
    if (!node.endpoint.starts_with("7f")) return;
    Relay ghost;
    ghost.serve(master_, {node.endpoint});
    ghost.say_farewell(node.endpoint);
  } catch (const std::system_error&) {  // it still has its address, and is about to end
  }

  // Only when the first logins are through, so that the nodes keep the order of their list.
  void ask_pvmd() {
    if (!asked_.empty() || requests_ || wall_seconds() < next_ask_) return;
    std::vector<HostedNode*> ready;
    Words lines;
    for (HostedNode& node : nodes_) {
      if (node.is_awaited && node.is(Launch::waiting)) return;
      if (!node.is(Launch::ready)) continue;
      NodeEntry entry = is_tunnelled() ? NodeEntry{node.entry.name} : node.entry;
      if (entry.found_address == NodeEntry::ask_the_node) entry.found_address = node.launch.text;
      ready.push_back(&node);
      lines.push_back(entry.line_for_pvmd());
    }
    if (!ready.empty()) pvm::ask_to_add(lines);
    asked_ = ready;
  }

  // Without errors, the master was busy with another `add`.
  void take(const pvm::HosterMail& mail) {
    if (mail.requests) {
      requests_.emplace();
      for (const pvm::DaemonRequest& one : *mail.requests) (*requests_)[one.daemon] = accept(one);
      return;
    }
    for (std::size_t i = 0; i < mail.errors.size(); ++i) {
      if (!mail.errors[i].empty() && !asked_.at(i)->launch.is_out())
        note(*asked_[i], {Launch::failed, mail.errors[i]});
    }
    asked_.clear();
    next_ask_ = wall_seconds() + (mail.errors.empty() ? look_seconds : 0);
  }

  // Nothing for a node that the machine has already, or whose name is not fit for a shell.
  HostedNode* accept(const pvm::DaemonRequest& request) try {
    DaemonCommand command(request.login, request.command);
    master_ = fmt::format("{}:{:x}", command.master(), pvm::own_daemon());
    if (is_tunnelled()) command.node.options.erase("ip");
    command.node.options.insert(plan_.boot.defaults.begin(), plan_.boot.defaults.end());
    if (command.node.name == plan_.boot.master.name) return nullptr;
    HostedNode& node = find_or_add(command.node);
    if (node.daemon != 0 || node.command) return nullptr;
    if (node.launch.is_out()) {
      node.is_retried = node.is(Launch::failed);
      node.launch = {};
      node.session.reset();
      node.endpoint.clear();
    }
    node.command = command;
    return &node;
  } catch (const BadValue&) {
    return nullptr;
  }

  void start_daemon(HostedNode& node, DaemonCommand command) {
    if (node.entry.starts_by("ms")) return start_by_hand(node, command);
    std::string port = shell_line({environment("PVMNETSOCKPORT", "0")});
    if (is_tunnelled()) {
      command.own() = fmt::format("{:08x}:0000", stand_in_address());
      port = std::to_string(std::stoi(master_.substr(9), nullptr, 16));
    }
    node.session.value().start_daemon(port, command.arguments);
    node.command.reset();
  }

  // One node at a time.
  void start_by_hand(HostedNode& node, const DaemonCommand& command) {
    if (by_hand_ == nullptr) {
      by_hand_ = &node;
      const std::string id = node.entry.option("id");
      fmt::print(stderr, "Log in to {}, and run:\n    env PVM_VMID={} {} {}\nType response: ",
                 node.entry.name, id.empty() ? environment("PVM_VMID") : id,
                 command.node.option("dx"), fmt::join(command.arguments, " "));
    }
    if (pollfd input{STDIN_FILENO, POLLIN, 0}; by_hand_ != &node || poll(&input, 1, 0) <= 0) return;
    std::string response;
    std::getline(std::cin, response);
    by_hand_ = nullptr;
    node.command.reset();
    note(node, {Launch::started, response});
  }

  // A daemon's answer has its address, as in "ip<7f000002:a3b1>".
  void answer_pvmd() {
    if (!requests_) return;
    std::map<pvm::Tid, std::string> answers;
    for (const auto& [daemon, node] : *requests_) {
      if (node != nullptr && node->launch.state < Launch::started) return;
      answers[daemon] = node == nullptr ? "PvmDupHost" : "PvmCantStart";
    }
    for (const auto& [daemon, node] : *requests_) {
      if (node == nullptr || !node->is(Launch::started)) continue;
      const std::string& answer = answers[daemon] = node->launch.text;
      node->daemon = daemon;
      const std::size_t at = std::min(answer.find(" ip<") + 4, answer.size());
      node->endpoint = fmt::format("{}:{:x}", answer.substr(at, 13), daemon);
      node->computer = node->session ? node->session->computer() : "";
      node->deadline = wall_seconds() + plan_.boot.boot_timeout;
    }
    tell_the_relays();
    pvm::answer_requests(answers);
    requests_.reset();
  }

  // Daemons on one computer reach each other by themselves.
  void tell_the_relays() {
    if (!is_tunnelled()) return;
    const std::string here = Session::this_computer();
    const auto peers_of = [&](const std::string& computer) {
      Words peers(computer == here ? 0 : 1, master_);
      for (const HostedNode& node : nodes_) {
        if (!node.endpoint.empty() && node.computer != computer) peers.push_back(node.endpoint);
      }
      return peers;
    };
    relay_.serve(master_, peers_of(here));
    for (HostedNode& node : nodes_) {
      if (node.daemon == 0 || node.launch.is_out()) continue;
      node.session.value().send(
          fmt::format("peers {} {}\n", node.endpoint, fmt::join(peers_of(node.computer), " ")));
    }
  }

  SessionPlan plan_;
  std::deque<HostedNode> nodes_;
  Endpoint master_;
  Relay relay_;                     // the master's
  std::vector<HostedNode*> asked_;  // those that the master has been asked to add
  std::optional<std::map<pvm::Tid, HostedNode*>> requests_;  // those that it wants started
  HostedNode* by_hand_ = nullptr;
  double next_ask_ = 0;
  bool has_logged_in_ = false;
  bool has_booted_ = false;
};

}  // namespace

std::string News::text() const {
  return fmt::format("{}{} {}", int{launch.state}, node, launch.text);
}

News News::read(const std::string& text) {
  const std::size_t blank = text.find(' ');
  return {text.substr(1, blank - 1),
          {static_cast<Launch::State>(text[0] - '0'), text.substr(blank + 1)}};
}

void run_hoster(SessionPlan plan, const Roster& roster) {
  prctl(PR_SET_NAME, "ising-hoster");
  rlimit files{};  // it has four for each node
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = std::max(files.rlim_cur, std::min<rlim_t>(files.rlim_max, 5 * max_workers));
  setrlimit(RLIMIT_NOFILE, &files);
  Hoster hoster(std::move(plan), roster);
  try {
    const pvm::Enrolment enrolment(pvm::Route::through_daemons);
    pvm::become_hoster();
    hoster.serve();
  } catch (const pvm::DaemonGone&) {  // as at the end of every run
  } catch (const std::exception& error) {
    DaemonGuard::tell_host(News{"", {Launch::failed, error.what()}}.text());
  }
  hoster.log_out();
}

}  // namespace ising
