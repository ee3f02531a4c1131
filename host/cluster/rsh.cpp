#include "host/cluster/rsh.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <iostream>

#include "common/computer.hpp"
#include "host/cluster/session.hpp"
#include "host/support/signals.hpp"
#include "host/support/text_file.hpp"

namespace ising {
namespace {

// The parent is a copy of the master, which that has forked to add nodes.
pid_t master_process() {
  pid_t master = 0;
  for (pid_t process = getppid(); process > 1;) {
    const std::string status = file_text(fmt::format("/proc/{}/stat", process));
    if (status.find("(pvmd") != std::string::npos) {
      master = process;
    } else if (master != 0 || status.empty()) {
      break;
    }
    process = std::atoi(status.c_str() + status.rfind(')') + 4);
  }
  if (master == 0) throw BadInput("this is for PVM to call; name it in PVM_RSH, and start `pvm`");
  return master;
}

}  // namespace

// pvmd waits a minute for the answer, and puts into its log what this says on standard error. Its
// second try is in case the node runs Windows.
int act_as_rsh(const Words& words) {
  SessionPlan plan{{}, master_process(), computer_name()};
  if (words.size() < 2 || words.back().starts_with("%PVM_ROOT%")) return exit_failed;
  const DaemonCommand command(words.size() == 4 ? words[2] + "@" + words[0] : words[0],
                              words.back());
  plan.run += std::to_string(plan.master);
  plan.boot.shell = remote_shell(environment("ISING_RSH"));
  plan.boot.boot_timeout = 50;
  if (daemon(1, 1) != 0) return exit_failed;  // pvmd ends its helper when it has the answer
  closefrom(3);
  catch_stop_signals();

  Session session(plan, command.node);
  const auto wait_while = [&](Launch::State state) {
    for (; session.launch().state == state && !session.is_over(); session.tend()) {
      session.listen({}, 100);
      if (stop_signalled() || access(fmt::format("/proc/{}/exe", plan.master).c_str(), F_OK) != 0)
        session.end({Launch::unused});
    }
  };
  wait_while(Launch::waiting);
  if (!session.launch().is_out())
    session.start_daemon(shell_line({environment("PVMNETSOCKPORT", "0")}), command.arguments);
  wait_while(Launch::ready);
  if (session.launch().is_out()) say("node " + command.node.name + ": " + session.launch().text);
  if (!session.launch().is_out()) std::cout << session.launch().text << std::endl;
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nothing, stream);
  wait_while(Launch::started);
  wait_while(session.launch().state);
  return exit_finished;
}

}  // namespace ising
