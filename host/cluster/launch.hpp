// How far the start of a node's daemon has come, and why it failed.
#pragma once

#include <map>
#include <string>

namespace ising {

struct Launch {
  enum State {
    waiting,  // for the login
    ready,    // for pvmd's command; `text` is the node's address as its sshd knows it, if at all
    started,  // `text` is the daemon's answer
    joined,   // the machine
    unused,   // as the user wishes: it was deleted at the console, or never added
    failed,   // from here on, `text` has the cause and the cure
    refused   // for good: asking again could get the user locked out
  };

  State state = waiting;
  std::string text = {};

  bool is_out() const { return state >= unused; }
  bool has_failed() const { return state >= failed; }
};

// A machine's nodes by name, but for the master.
using Roster = std::map<std::string, Launch>;

// For a login that ended before it ran a command. `errors` are all that its shell printed.
Launch diagnose(const std::string& node, int status, const std::string& errors,
                bool by_srun = false);

// The command with which the user can try a login, in quotes.
std::string trial_login(const std::string& node, bool by_srun);

// The end of a sentence, with the last few of these lines.
std::string quoted(const char* lead, const std::string& lines);

}  // namespace ising
