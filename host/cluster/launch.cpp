#include "host/cluster/launch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/support/subprocess.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  for (const std::string& line : split(text, '\n')) {
    if (!trimmed(line).empty()) lines.emplace_back(trimmed(line));
  }
  return lines;
}

}  // namespace

std::string quoted(const char* lead, const std::string& lines) {
  constexpr std::size_t most_lines = 8;
  const std::vector<std::string> all = lines_of(lines);
  std::string text = all.empty() ? "" : fmt::format(". {}:", lead);
  for (const std::string& line : std::span(all).last(std::min(most_lines, all.size())))
    text += "\n    " + printable(line);
  return text;
}

std::string trial_login(const std::string& node, bool by_srun) {
  return fmt::format("`{} {} true`", by_srun ? "srun --overlap -N1 -n1 -w" : "ssh", node);
}

// Only ssh's own last word counts, and only if ssh itself has failed: a banner may say anything.
// When the way through a jump host fails, the ssh for that host has the last word but two.
Launch diagnose(const std::string& node, int status, const std::string& errors, bool by_srun) {
  constexpr int status_of_ssh = 255;
  std::vector<std::string> lines = lines_of(errors);
  bool is_at_jump = false;
  while (lines.size() > 1 && (lines.back().starts_with("kex_exchange_identification") ||
                              lines.back() == "stdio forwarding failed" ||
                              lines.back().starts_with("Connection closed by UNKNOWN"))) {
    is_at_jump = is_at_jump || lines.back().starts_with("Connection closed");
    lines.pop_back();
  }
  const std::string last = lines.empty() ? "" : lines.back();
  const auto says = [&](std::initializer_list<const char*> signs) {
    return status == status_of_ssh && std::ranges::any_of(signs, [&](const char* sign) {
             return last.find(sign) != std::string::npos;
           });
  };
  const auto launch = [&](Launch::State state, const std::string& cure) {
    return Launch{state, "its daemon did not start: " + cure + quoted("It said", errors)};
  };

  if (by_srun)
    return launch(Launch::failed, "srun ran no command there; try " + trial_login(node, true));
  if (says({"Permission denied (", "Too many authentication"})) {
    const std::string where = last.substr(0, last.find(": "));
    if (is_at_jump && where.find('@') != std::string::npos) {
      return launch(Launch::refused,
                    fmt::format("the jump host refused the login. Give it your key with "
                                "`ssh-copy-id {}`, or your agent the key with `ssh-add`",
                                printable(where)));
    }
    return launch(
        Launch::refused,
        fmt::format("the login was refused. Give the node your key with `ssh-copy-id {}`, "
                    "or your agent the key with `ssh-add`; with so=pw in a hostfile you "
                    "can type a password",
                    node));
  }
  if (says({"Host key verification failed"})) {
    return launch(Launch::refused,
                  fmt::format("ssh does not trust the {}'s host key; log in once by hand, with "
                              "`ssh {}`",
                              is_at_jump ? "jump host" : "node", node));
  }
  if (says({"Connection refused", "No route to host", "is unreachable", "timed out"})) {
    return launch(Launch::failed,
                  "it cannot be reached; check that it is up and runs sshd, and give any other "
                  "port in ~/.ssh/config");
  }
  if (says({"Could not resolve hostname", "Name or service not known"}))
    return launch(Launch::failed, "ssh does not know the name; check its spelling");
  if (status == 0)
    return launch(Launch::failed, "its login passes on no input; leave -n out of PVM_RSH");
  if (last.starts_with(Subprocess::cannot_run))
    return launch(Launch::failed, "install ssh, or name another command in PVM_RSH");
  return launch(Launch::failed,
                "the login ended before it ran any command, so the node's rules for "
                "logins or your account there turned it away; try " +
                    trial_login(node, false));
}

}  // namespace ising
