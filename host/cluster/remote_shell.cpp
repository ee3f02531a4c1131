#include "host/cluster/remote_shell.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <deque>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "host/support/subprocess.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

constexpr double asking_seconds = 10;

fs::path file_of(const std::string& program) {
  for (const std::string& folder : split(environment("PATH"), ':')) {
    std::error_code error;
    fs::path file = fs::canonical(folder / fs::path(program), error);
    if (!error) return file;
  }
  return {};
}

// Also where rsh is a link to it.
bool is_ssh(const Words& shell) { return file_of(shell.front()).filename() == "ssh"; }

// Of lines like "hostname desk01.example.org".
std::map<std::string, std::string> pairs_in(const std::string& text) {
  std::map<std::string, std::string> pairs;
  std::istringstream lines(text);
  for (std::string key, value; lines >> key && std::getline(lines, value);)
    pairs.emplace(key, trimmed(value));
  return pairs;
}

// ProxyJump is [USER@]HOST[:PORT],...
Alias alias_in(const std::string& configuration) {
  std::map<std::string, std::string> values = pairs_in(configuration);
  const std::string jump = split(split(split(values["proxyjump"], ',')[0], '@').back(), ':')[0];
  return {values["hostname"], values.contains("proxycommand") ? "?" : jump, values["port"] != "22"};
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
  if (words.empty() || fs::path(words.front()).filename() == "ising-rsh") return {"ssh"};
  if (fs::path(words.front()).has_parent_path()) words.front() = fs::absolute(words.front());
  return words;
}

// Of two values for one of its options ssh takes the first, so the user's own prevail. What their
// configuration asks of a login by hand would get in the way. A login may use a shared connection,
// but if it were that connection, its end would end the user's other sessions.
//
// ssh's options do not reach the ssh that it starts for a jump host, but its -F and its environment
// do. srun would pass on the master's PVM_TMP, and inherit sbatch's --export=NONE, which leaves no
// PATH.
Command login_command(Words shell, const NodeEntry& node) {
  Command login{.words = {}, .place = Command::own_group};
  const bool asks = node.starts_by("pw");
  if (is_srun(shell)) {
    shell = shell +
            words("--unbuffered --quiet --overlap --nodes=1 --ntasks=1 --ntasks-per-node=1") +
            words("--cpu-bind=none --mpi=none --export=ALL") +
            Words{fmt::format("--cpus-per-task={}", std::max(node.slots.value_or(0), 1)),
                  "--nodelist=" + node.address()};
    login.environment = {{"PVM_TMP", ""}};
  } else if (!shell.empty()) {
    if (is_ssh(shell)) {
      shell = shell + words("-T -x -o RemoteCommand=none -o ClearAllForwardings=yes") +
              Words{"-o", "ControlMaster=no", "-o",
                    asks ? "NumberOfPasswordPrompts=1" : "BatchMode=yes"};
    }
    if (node.is_behind_jump && std::ranges::count(shell, "-F") == 0) {
      const std::string file = environment("PVM_TMP") + "/ssh-config";
      if (!fs::exists(file))
        std::ofstream(file) << "ControlMaster no\nInclude ~/.ssh/config /etc/ssh/ssh_config\n";
      shell = shell + Words{"-F", file};
    }
    shell.push_back(node.address());
    if (!node.option("lo").empty()) shell = shell + Words{"-l", node.option("lo")};
    login.environment = {{"SSH_ASKPASS", fmt::format("/proc/{}/exe", getpid())},
                         {"SSH_ASKPASS_REQUIRE", "force"},
                         {"ISING_TERMINAL", asks ? environment("ISING_TERMINAL") : ""}};
  }
  login.words = shell + Words{"sh"};
  return login;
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

std::map<std::string, Alias> aliases_of(const Words& shell, Words names) {
  constexpr std::size_t at_once = 32;
  std::map<std::string, Alias> aliases;
  if (is_srun(shell)) {
    Subprocess sinfo({{"sinfo", "--all", "--Node", "--noheader", "--format=%N %o",
                       fmt::format("--nodes={}", fmt::join(names, ","))}});
    for (const auto& [name, address] : pairs_in(sinfo.let_go(asking_seconds).output))
      aliases[name] = {address};
    return aliases;
  }
  // A script of that name may log in whatever it is asked.
  if (!is_ssh(shell) || std::ifstream(file_of(shell.front())).get() == '#') return aliases;
  std::deque<Subprocess> asked;
  for (std::size_t next = 0, i = 0; i < names.size(); ++i, asked.pop_front()) {
    for (; next < names.size() && asked.size() < at_once; ++next)
      asked.emplace_back(Command{shell + Words{"-G", "--", names[next]}});
    const Alias alias = alias_in(asked.front().let_go(asking_seconds).output);
    if (!alias.host.empty()) aliases[names[i]] = alias;
    if (alias.jump.size() > 1 && std::ranges::count(names, alias.jump) == 0)
      names.push_back(alias.jump);
  }
  return aliases;
}

}  // namespace ising
