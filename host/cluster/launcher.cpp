#include "host/cluster/launcher.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "common/clocks.hpp"
#include "common/notices.hpp"
#include "host/cluster/session.hpp"
#include "host/cluster/upload.hpp"
#include "host/support/signals.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double pvmds_patience = 55;  // seconds that it waits for a launcher, less a margin

// What pvmd asks for: NODE [-l USER] "DAEMON -s -dMASK -nNAME ...".
struct Request {
  explicit Request(const Words& words) {
    const std::string& command = words.back();
    const std::size_t options = command.rfind(" -s -d");
    if (options == std::string::npos || command.find(" -n", options) == std::string::npos)
      throw BadInput("this is for PVM to call; name it in PVM_RSH, and start `pvm`");
    arguments = command.substr(options + 1);
    node.name = parse_node_name(split(arguments, ' ').at(2).substr(2));
    // pvmd splits USER@NODE at its first @, and a login name may have one.
    const std::string login = words.size() == 4 ? words[2] + "@" + words[0] : words[0];
    const std::size_t at = login.rfind('@');
    node.options = {{"ip", parse_node_name(login.substr(at + 1))},
                    {"dx", command.substr(0, options)}};
    if (at != std::string::npos) node.options["lo"] = login.substr(0, at);
  }

  // pvmd's second try is in case the node runs Windows.
  static bool is_second(const Words& words) { return words.back().starts_with("%PVM_ROOT%"); }

  NodeEntry node;
  std::string arguments;
};

// The launcher's parent is a copy of the master, which that has forked to add nodes.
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

// ssh's options do not reach the ssh that it starts for a jump host, but its environment does.
SessionPlan plan_for(const NodeEntry& node, pid_t master) {
  const bool asks =
      std::ranges::count(split(environment("ISING_PASSWORD_NODES"), ' '), node.name) > 0;
  if (!asks) unsetenv("ISING_TERMINAL");
  setenv("SSH_ASKPASS", fmt::format("/proc/{}/exe", getpid()).c_str(), 1);
  setenv("SSH_ASKPASS_REQUIRE", "force", 1);
  const std::string shell = environment("ISING_LOGIN");
  const std::string daemon =
      node.option("dx").empty() ? environment_of(master, "PVM_DPATH") : node.option("dx");
  return {.node = node.name,
          .target = node.address(),
          .login = login_command(
              shell.empty() ? remote_shell(environment("ISING_RSH")) : split(shell, '\n'),
              node.address(), node.option("lo"), node.slots.value_or(0), asks),
          .daemon = daemon.empty() ? "pvmd" : daemon,
          .search_path = node.option("ep"),
          .master = master,
          .timeout = asks ? pvmds_patience : parse_real(environment("ISING_BOOT_TIMEOUT", "50")),
          .patience = parse_real(environment("ISING_PATIENCE", "60")),
          .upload =
              static_cast<Upload>(parse_choice(environment("ISING_UPLOAD", "auto"), upload_names)),
          .worker = environment("ISING_WORKER")};
}

// Returns true in a new process, which is nobody's child and out of reach of Ctrl-C.
bool detach() {
  if (const pid_t child = fork(); child != 0) {
    if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a login");
    waitpid(child, nullptr, 0);
    return false;
  }
  setsid();
  if (fork() != 0) _exit(0);
  prctl(PR_SET_NAME, "ising-session");
  catch_stop_signals();
  ignore_notices();
  std::signal(SIGPIPE, SIG_IGN);
  closefrom(3);
  return true;
}

void close_streams() {
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nothing, stream);
}

// For --local-cluster, whose daemons start right here, each with a PVM_TMP of its own.
Words local_command(const LaunchBoard& board, const std::string& address,
                    const std::string& command) {
  if (!address.starts_with("127."))
    throw std::runtime_error("a local cluster takes only loopback addresses, like 127.0.0.9");
  const fs::path own = board.directory() / address;
  fs::remove_all(own);  // an earlier daemon of this node may have been killed
  fs::create_directory(own);
  setenv("PVM_TMP", own.c_str(), 1);
  return split(command, ' ');
}

// As pvmd itself would, without a session. The daemon reads its PVM_VMID from its input, but does
// not wait for that to arrive.
Launch start_plainly(const LaunchBoard& board, const Request& request, bool is_local) {
  std::string id;
  std::getline(std::cin, id);
  const SessionPlan plan = plan_for(request.node, 0);
  std::string command = plan.daemon + " " + request.arguments;
  if (command.find_first_of(";&|") == std::string::npos)
    command = "env PVM_VMID=" + parse_node_name(split(id, '=').back()) + " " + command;
  Subprocess login(
      apart(is_local ? local_command(board, plan.target, command) : plan.login + Words{command}));
  login.type(id + "\n");
  for (const double end = wall_seconds() + plan.timeout; login.listen() && wall_seconds() < end;) {
    const std::string& output = login.output();
    const std::size_t answer = output.find("ddpro<");
    if (const std::size_t last = output.find('\n', answer); last != std::string::npos) {
      Launch launch{Launch::started, std::string(trimmed(output.substr(answer, last - answer)))};
      login.let_go(parting_seconds);
      return launch;
    }
  }
  return {Launch::failed,
          "its daemon did not start: check that PVM is installed there, and that PATH, "
          "dx= or PVM_ROOT leads to pvmd" +
              quoted("It said", login.output() + "\n" + login.errors())};
}

Launch await_other_than(Launch::State state, const LaunchBoard& board, const std::string& node) {
  Launch launch = board.launch_of(node);
  for (const double end = wall_seconds() + pvmds_patience;
       launch.state == state && wall_seconds() < end; launch = board.launch_of(node))
    usleep(2000);
  return launch;
}

}  // namespace

void instruct_launchers(const LaunchBoard& board, const BootPlan& plan) {
  std::string asking;
  for (const NodeEntry& node : plan.others) {
    if (!node.starts_by("pw")) continue;
    asking += node.name + " ";
    const char* terminal = ttyname(isatty(STDIN_FILENO) != 0 ? STDIN_FILENO : STDERR_FILENO);
    if (terminal != nullptr) setenv("ISING_TERMINAL", terminal, 1);
    if (terminal != nullptr || !node.started) continue;
    throw BadInput("node " + node.name +
                   ": so=pw needs a terminal to ask at; use a key (ssh-copy-id) and remove so=pw");
  }
  const bool is_path = plan.worker.find('/') != std::string::npos;
  for (const auto& [name, value] : std::map<std::string, std::string>{
           {"ISING_LOGIN", fmt::format("{}", fmt::join(plan.shell, "\n"))},
           {"ISING_PASSWORD_NODES", asking},
           {"ISING_BOOT_TIMEOUT", fmt::to_string(plan.boot_timeout)},
           {"ISING_PATIENCE", fmt::to_string(plan.patience)},
           {"ISING_UPLOAD", upload_names[static_cast<int>(plan.upload)]},
           {"ISING_WORKER", is_path ? fs::absolute(plan.worker).string() : plan.worker},
           {"PVM_RSH", board.directory() / launcher_name}})
    setenv(name.c_str(), value.c_str(), 1);
  unsetenv("PVM_WINDPATH");
}

void open_session(const LaunchBoard& board, const NodeEntry& node, pid_t master) {
  board.forget(node.name);
  board.record(node.name, {Launch::waiting});
  if (!detach()) return;
  close_streams();
  flock(open(board.sessions_file().c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0600), LOCK_SH);
  try {
    const SessionPlan plan = plan_for(node, master);
    if (is_srun(plan.login)) unsetenv("PVM_TMP");  // which srun would pass on
    Session session(plan, [&] { return !board.is_given_up(); });
    Launch launch = session.prepare();
    board.record(node.name, launch);
    if (launch.state == Launch::ready) {
      launch = session.start_daemon([&] { return board.take_note(node.name, "command"); });
      board.record(node.name, launch);
    }
    if (launch.state == Launch::started) board.put_note(node.name, "log", session.keep_daemon());
  } catch (const std::exception& error) {
    board.record(node.name, {Launch::failed, error.what()});
  }
  _exit(0);
}

int launch_daemon(const Words& words) {
  if (words.size() < 2 || Request::is_second(words)) return exit_failed;
  const LaunchBoard board(environment("PVM_TMP"));
  const Request request(words);
  const std::string& node = request.node.name;
  if (board.is_given_up()) return exit_failed;
  const bool is_local = environment("ISING_LOGIN").empty();
  Launch launch = is_local ? Launch{Launch::plain} : board.launch_of(node);
  try {
    if (launch.state != Launch::ready && launch.state != Launch::plain) {  // added at the console
      open_session(board, request.node, master_process());
      launch = await_other_than(Launch::waiting, board, node);
    }
    if (launch.state == Launch::ready) {
      board.put_note(node, "command", request.arguments);
      launch = await_other_than(Launch::ready, board, node);
    } else if (launch.state == Launch::plain) {
      board.record(node, {Launch::waiting});
      board.record(node, launch = start_plainly(board, request, is_local));
    }
  } catch (const std::exception& error) {
    board.record(node, launch = {Launch::failed, error.what()});
  }
  (launch.state == Launch::started ? std::cout : std::cerr) << launch.text << std::endl;
  return exit_finished;
}

// pvmd puts into its log what this says on standard error.
int act_as_rsh(const Words& words) {
  if (!words.empty() && Request::is_second(words)) return exit_failed;
  const Request request(words.size() < 2 ? Words{""} : words);
  const pid_t master = master_process();
  if (!detach()) return exit_finished;
  Session session(plan_for(request.node, master), [] { return true; });
  Launch launch = session.prepare();
  if (launch.state == Launch::ready)
    launch = session.start_daemon([&] { return request.arguments; });
  if (launch.state == Launch::plain)
    launch.text = "its login passes on no input, which ising-rsh needs";
  if (launch.state != Launch::started)
    throw std::runtime_error("node " + request.node.name + ": " + launch.text);
  std::cout << launch.text << std::endl;
  close_streams();
  session.keep_daemon();
  return exit_finished;
}

// Without a terminal, ssh would take silence for an empty password and try that. So the ssh that
// asks is ended; it is this process's parent, and a descendant of the host.
int ask_for_password(const Words& words) {
  const std::string prompt = words.empty() ? "" : words.front();
  if (environment("ISING_TERMINAL").empty()) {
    const std::size_t first =
        prompt.starts_with('(') ? 1 : 0;  // "me@a's password:", or "(me@a) ..."
    const std::string who = prompt.substr(first, prompt.find_first_of("') ") - first);
    if (who.find('@') == std::string::npos) return exit_failed;
    std::cerr << who << ": Permission denied (it asks for a password)." << std::endl;
    kill(getppid(), SIGTERM);
    return exit_failed;
  }
  const int terminal = open(environment("ISING_TERMINAL").c_str(), O_RDWR | O_NOCTTY);
  termios modes{};
  if (flock(terminal, LOCK_EX) != 0 || tcgetattr(terminal, &modes) != 0) return exit_failed;
  termios quiet = modes;
  quiet.c_lflag &= ~tcflag_t{ECHO};
  tcsetattr(terminal, TCSANOW, &quiet);
  dprintf(terminal, "%s", prompt.c_str());
  for (char c = 0; c != '\n' && read(terminal, &c, 1) == 1;) std::cout << c;
  tcsetattr(terminal, TCSANOW, &modes);
  dprintf(terminal, "\n");
  return exit_finished;
}

}  // namespace ising
