// How far the start of a node's daemon has come, and why it failed.
#pragma once

#include <filesystem>
#include <string>

namespace ising {

struct Launch {
  enum State {
    untried,
    waiting,  // for the login
    ready,    // for pvmd's command; `text` is the node's address as its sshd knows it, if at all
    plain,    // the same, but the shell passes on no input, so pvmd's command needs a login alone
    started,  // `text` is the daemon's answer
    silent,   // from here on it has failed, and `text` has the cause and the cure
    failed,
    refused  // for good: asking again could get the user locked out
  };

  State state = untried;
  std::string text = {};

  bool has_failed() const { return state >= silent; }
};

// For a login that ended before it ran a command. `errors` are all that its shell printed.
Launch diagnose(const std::string& node, int status, const std::string& errors,
                bool by_srun = false);

// The command with which the user can try a login, in quotes.
std::string trial_login(const std::string& node, bool by_srun);

// The end of a sentence, with the last few of these lines.
std::string quoted(const char* lead, const std::string& lines);

// The processes that start a machine's daemons leave word for each other in the master's directory.
class LaunchBoard {
 public:
  explicit LaunchBoard(std::filesystem::path directory) : directory_(std::move(directory)) {}

  const std::filesystem::path& directory() const { return directory_; }

  Launch launch_of(const std::string& node) const;
  void record(const std::string& node, const Launch& launch) const;
  void forget(const std::string& node) const;

  // A note is whole or absent, and then empty.
  std::string note(const std::string& node, const char* kind) const;
  void put_note(const std::string& node, const char* kind, const std::string& text) const;
  std::string take_note(const std::string& node, const char* kind) const;

  // While this holds, logins that have not started their daemons end at once.
  bool is_given_up() const { return !note("all", "give-up").empty(); }
  void give_up() const { put_note("all", "give-up", "yes"); }
  void go_on() const { take_note("all", "give-up"); }

  // Each session holds a shared lock on this file.
  std::filesystem::path sessions_file() const { return directory_ / "sessions"; }

 private:
  std::filesystem::path file_of(const std::string& node, const char* kind) const {
    return directory_ / (node + "." + kind);
  }

  std::filesystem::path directory_;
};

}  // namespace ising
