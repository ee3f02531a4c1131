// The one login to a node, which lasts as long as its daemon. node.sh is the other side.
//
// The node's shell makes a private folder, takes any programs that the node lacks, and starts the
// daemon. When this side's input ends or falls silent, it ends the daemon and removes the folder.
// Nothing here waits, so that one loop can serve all the sessions of a machine.
#pragma once

#include <cmath>

#include "common/relay.hpp"
#include "host/cluster/boot_plan.hpp"
#include "host/cluster/launch.hpp"
#include "host/cluster/upload.hpp"
#include "host/support/subprocess.hpp"

namespace ising {

// What pvmd wants run on a node: "DAEMON -s -dMASK -nNAME 1 MASTER MTU NUMBER ADDRESS".
struct DaemonCommand {
  // `login` is [USER@]ADDRESS. Throws BadValue.
  DaemonCommand(const std::string& login, const std::string& command);

  const std::string& master() const { return arguments[4]; }
  std::string& own() { return arguments[7]; }

  NodeEntry node;
  Words arguments;
};

// What the sessions of one machine share.
struct SessionPlan {
  BootPlan boot;
  pid_t master = 0;                     // that daemon's process
  std::string run;                      // a name that no other machine has
  std::vector<UploadStep> upload = {};  // made when a node first needs it
};

class Session {
 public:
  Session(SessionPlan& plan, const NodeEntry& node);

  const Launch& launch() const { return launch_; }

  // The same for all nodes that share one loopback network.
  const std::string& computer() const { return computer_; }
  static std::string this_computer();

  // Call listen() when one of these is ready, and tend() several times a second.
  std::array<pollfd, 2> streams() const { return login_.streams(); }
  void listen(const Relay::Courier& courier = {}, int milliseconds = 0);
  void tend();

  // Once it is `ready`. A `port` of 0 is any.
  void start_daemon(const std::string& port, const Words& arguments);

  // Once it has `started`: for its relay.
  void send(std::string_view lines) { login_.type(lines); }

  // Unless it is out already. The login then has a moment to end by itself.
  void end(Launch outcome);
  bool is_over() { return launch_.is_out() && !login_.running(); }

 private:
  void obey(const StreamLine& line);
  void greet(Words hello);
  void supply();
  void order(std::string_view text, const std::string& if_it_fails);
  void fail(const std::string& cause);

  SessionPlan& plan_;
  std::string target_;  // the node, as the remote shell calls it
  double timeout_;      // seconds for each answer
  Subprocess login_;
  Launch launch_;
  std::string architecture_;
  std::string computer_;  // empty until the node has answered
  std::string address_;
  std::string trouble_;  // what it means if the node ends now
  std::string log_;
  std::size_t steps_done_ = 0;  // of the upload
  std::size_t unsent_ = 0;      // bytes, at the last look
  double deadline_;
  double next_beat_ = HUGE_VAL;
};

// A path of ep=, for the node's shell: with its variables, and all else as text.
std::string path_for_shell(std::string path);

}  // namespace ising
