#include "host/cluster/launcher.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "common/clocks.hpp"
#include "host/cluster/login.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

constexpr double typing_seconds = 55;

fs::path launch_file(const fs::path& directory, const std::string& node) {
  return directory / (node + ".launch");
}

void record(const fs::path& directory, const std::string& node, const Launch& launch) {
  const fs::path file = launch_file(directory, node);
  std::ofstream(file.string() + "~") << launch.state << launch.trouble;
  std::error_code ignored;
  fs::rename(file.string() + "~", file, ignored);
}

// Also where rsh is a link to it.
bool is_ssh(const std::string& program) {
  for (const std::string& folder : split(environment("PATH"), ':')) {
    std::error_code error;
    const fs::path file = fs::canonical(folder / fs::path(program), error);
    if (!error) return file.filename() == "ssh";
  }
  return false;
}

// The node's daemon is told its PVM_VMID on standard input, but does not wait for that to arrive.
std::string with_id(const std::string& command, const std::string& setting) {
  const bool is_one_command = command.find_first_of(";&|") == std::string::npos;
  return is_one_command
             ? "env PVM_VMID=" + parse_node_name(split(setting, '=').back()) + " " + command
             : command;
}

// A node of --local-cluster starts right here, with a PVM_TMP of its own, and without a shell.
Words local_command(const fs::path& directory, const Words& words) {
  if (!words.front().starts_with("127."))
    throw std::runtime_error("a local cluster takes only loopback addresses, like 127.0.0.9");
  const fs::path own = directory / parse_node_name(words.front());
  fs::remove_all(own);  // an earlier daemon of this node may have been killed
  fs::create_directory(own);
  setenv("PVM_TMP", own.c_str(), 1);
  return split(words.back(), ' ');
}

// Of two values for one of its options ssh takes the first, so the user's own prevail.
Words remote_command(const fs::path& directory, const Words& words, bool asks_password) {
  Words command = split(environment("ISING_RSH"), '\n');
  if (is_ssh(command.front()))
    command.insert(command.end(), {"-T", "-x", "-o",
                                   asks_password ? "NumberOfPasswordPrompts=1" : "BatchMode=yes"});
  if (asks_password) {
    setenv("SSH_ASKPASS", (directory / askpass_name).c_str(), 1);
    setenv("SSH_ASKPASS_REQUIRE", "force", 1);
  }
  command.insert(command.end(), words.begin(), words.end());
  return command;
}

std::string quoted(const std::string& said) {
  constexpr std::size_t most_lines = 8;
  Words lines = split(said, '\n');
  std::erase_if(lines, [](const std::string& line) { return trimmed(line).empty(); });
  std::string text = lines.empty() ? "" : ". It said:";
  for (const std::string& line : std::span(lines).last(std::min(most_lines, lines.size())))
    text += "\n    " + printable(trimmed(line));
  return text;
}

// Passes the daemon's answer on to pvmd.
Launch see_through(Login& login, const fs::path& directory, const std::string& address,
                   double seconds) {
  const double deadline = wall_seconds() + seconds;
  while (login.listen()) {
    const std::string& output = login.output();
    const std::size_t answer = output.find("ddpro<");
    if (const std::size_t end = output.find('\n', answer); end != std::string::npos) {
      std::cout << trimmed(std::string_view(output).substr(answer, end - answer)) << std::endl;
      return {Launch::started};
    }
    if (fs::exists(give_up_file(directory)) && wall_seconds() < deadline - 1)
      return {Launch::failed, "not waited for any longer"};  // or else it is as silent as the first
    if (wall_seconds() < deadline) continue;
    return {Launch::silent,
            fmt::format(
                "its daemon did not start: no answer in {:g} s. Either the node is down, or its "
                "login waits for "
                "something; try `ssh {} true`, and if that is only slow, raise --boot-timeout{}",
                seconds, address, quoted(login.said()))};
  }
  return diagnose(address, login.said());
}

}  // namespace

Words remote_shell(const std::string& setting) {
  Words words{""};
  char quote = '\0';
  for (const char c : setting) {
    if (c == quote || (quote == '\0' && (c == '"' || c == '\''))) {
      quote = c == quote ? '\0' : c;
    } else if (quote == '\0' && std::isspace(static_cast<unsigned char>(c)) != 0) {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  std::erase(words, "");
  if (std::error_code error;
      setting.find('/') != std::string::npos && fs::is_regular_file(setting, error))
    words = {setting};
  if (words.empty()) return {"ssh"};
  if (fs::path(words.front()).has_parent_path()) words.front() = fs::absolute(words.front());
  return words;
}

Launch diagnose(const std::string& address, const std::string& said) {
  struct Symptom {
    std::vector<const char*> signs;
    Launch::State state;
    std::string cure;
  };
  const std::vector<Symptom> symptoms{
      {{"Permission denied (", "Too many authentication"},
       Launch::refused,
       "the login was refused. Give the node your key with `ssh-copy-id " + address +
           "`, or your agent the key with `ssh-add`; with so=pw in the hostfile you can type a "
           "password"},
      {{"Host key verification failed"},
       Launch::refused,
       "ssh does not trust the node's host key; log in once by hand, with `ssh " + address + "`"},
      {{"PvmDupHost"},
       Launch::failed,
       "it has a daemon for this machine already, or the file /tmp/pvmd.UID.VMID of one that "
       "crashed; remove that there, or choose another id="},
      {{"Connection refused", "No route to host", "is unreachable", "timed out"},
       Launch::failed,
       "it cannot be reached; check that it is up and runs sshd, and give any other port as in "
       "PVM_RSH='ssh -p 2222'"},
      {{Login::cannot_run}, Launch::failed, "install ssh, or name another command in PVM_RSH"},
      {{"as root"}, Launch::failed, "PVM refuses root there; log in as another user, with lo="},
      {{""},
       Launch::failed,
       "check that PVM is installed there, and that PATH, dx= or PVM_ROOT leads to pvmd"}};
  const auto found = std::ranges::find_if(symptoms, [&](const Symptom& symptom) {
    return std::ranges::any_of(
        symptom.signs, [&](const char* sign) { return said.find(sign) != std::string::npos; });
  });
  return {found->state, "its daemon did not start: " + found->cure + quoted(said)};
}

void instruct_launchers(const fs::path& directory, const BootPlan& plan, double timeout) {
  std::string shell;
  for (const std::string& word : remote_shell(environment("PVM_RSH"))) shell += "\n" + word;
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
  setenv("ISING_RSH", plan.own_launcher ? "" : shell.substr(1).c_str(), 1);
  setenv("ISING_PASSWORD_NODES", asking.c_str(), 1);
  setenv("ISING_BOOT_TIMEOUT", fmt::format("{}", timeout).c_str(), 1);
  setenv("PVM_RSH", (directory / launcher_name).c_str(), 1);
  unsetenv("PVM_WINDPATH");
}

Launch launch_of(const fs::path& directory, const std::string& node) {
  const std::string text = file_text(launch_file(directory, node));
  return text.empty() ? Launch{}
                      : Launch{static_cast<Launch::State>(text[0] - '0'), text.substr(1)};
}

void forget_launch(const fs::path& directory, const std::string& node) {
  fs::remove(launch_file(directory, node));
}

fs::path give_up_file(const fs::path& directory) { return directory / "give-up"; }

int launch_daemon(const Words& words) {
  // pvmd's second try is in case the node runs Windows.
  if (words.size() < 2 || words.back().starts_with("%PVM_ROOT%")) return exit_failed;
  const fs::path directory = environment("PVM_TMP");
  const std::string node =
      parse_node_name(split(words.back().substr(words.back().rfind(" -n") + 3), ' ').front());
  if (fs::exists(give_up_file(directory))) return exit_failed;
  record(directory, node, {Launch::waiting});
  try {
    std::string id;
    std::getline(std::cin, id);
    Words rsh = words;
    rsh.back() = with_id(words.back(), id);
    const bool asks = std::ranges::count(split(environment("ISING_PASSWORD_NODES"), ' '), node) > 0;
    const Words command = environment("ISING_RSH").empty() ? local_command(directory, rsh)
                                                           : remote_command(directory, rsh, asks);
    Login login(command, id + "\n", is_ssh(command.front()));
    const Launch launch =
        see_through(login, directory, words.front(),
                    asks ? typing_seconds : parse_real(environment("ISING_BOOT_TIMEOUT")));
    record(directory, node, launch);
    if (launch.state == Launch::started) login.let_go();
  } catch (const std::exception& error) {
    record(directory, node, {Launch::failed, error.what()});
  }
  return exit_finished;
}

int ask_for_password(const Words& words) {
  const int terminal = open(environment("ISING_TERMINAL").c_str(), O_RDWR | O_NOCTTY);
  termios modes{};
  if (words.empty() || flock(terminal, LOCK_EX) != 0 || tcgetattr(terminal, &modes) != 0)
    return exit_failed;
  termios quiet = modes;
  quiet.c_lflag &= ~tcflag_t{ECHO};
  tcsetattr(terminal, TCSANOW, &quiet);
  dprintf(terminal, "%s", words.front().c_str());
  for (char c = 0; c != '\n' && read(terminal, &c, 1) == 1;) std::cout << c;
  tcsetattr(terminal, TCSANOW, &modes);
  dprintf(terminal, "\n");
  return exit_finished;
}

}  // namespace ising
