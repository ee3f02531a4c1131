#include "host/cluster/remote_shell.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>
#include <filesystem>
#include <fstream>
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

bool is_ssh(const Words& shell) { return file_of(shell.front()).filename() == "ssh"; }

bool is_srun(const Words& shell) { return shell.front() == "srun"; }

// Of two values for one of its options ssh takes the first, so the user's own prevail. What their
// configuration asks of a login by hand would get in the way. srun would inherit sbatch's
// --export=NONE, and leave the step without a PATH.
Words login_command(Words shell, const std::string& node, const std::string& user, int cpus,
                    bool asks_password) {
  const auto add = [&](const Words& more) { shell.insert(shell.end(), more.begin(), more.end()); };
  if (is_srun(shell)) {
    add({"--unbuffered", "--quiet", "--overlap", "--nodes=1", "--ntasks=1", "--ntasks-per-node=1",
         "--cpu-bind=none", "--mpi=none", "--export=ALL",
         fmt::format("--cpus-per-task={}", std::max(cpus, 1)), "--nodelist=" + node});
    return shell;
  }
  if (is_ssh(shell)) {
    add({"-T", "-x", "-o", "RemoteCommand=none", "-o", "ClearAllForwardings=yes", "-o",
         asks_password ? "NumberOfPasswordPrompts=1" : "BatchMode=yes"});
  }
  add(user.empty() ? Words{node} : Words{node, "-l", user});
  return shell;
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
