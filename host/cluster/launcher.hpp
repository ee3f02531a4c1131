// What a booted machine's pvmd calls in place of rsh: ising-host itself, through a link.
//
// pvmd would try each login twice, wait a minute for a silent one, and miss an answer that follows
// a login script's unfinished line. The launcher logs in once, within a time limit, and leaves word
// of how it went in the master's directory.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/cluster/boot_plan.hpp"

namespace ising {

constexpr const char* launcher_name = "ising-launcher";
constexpr const char* askpass_name = "ising-askpass";

// Puts what launchers need to know into the environment that pvmd inherits, once. Throws BadInput
// if a password is to be typed and there is no terminal.
void instruct_launchers(const std::filesystem::path& directory, const BootPlan& plan,
                        double timeout);

struct Launch {
  // `refused` is for good: asking again could get the user locked out.
  enum State { untried, waiting, started, silent, failed, refused };

  State state = untried;
  std::string trouble = {};  // the cause and the cure
};

Launch launch_of(const std::filesystem::path& directory, const std::string& node);
void forget_launch(const std::filesystem::path& directory, const std::string& node);

// While this file exists, launchers give up at once.
std::filesystem::path give_up_file(const std::filesystem::path& directory);

// The launcher's main. `words` are rsh's: the node, any login name, and last the command.
int launch_daemon(const std::vector<std::string>& words);

// The main of ssh's SSH_ASKPASS, for so=pw. pvmd's children have no terminal of their own.
int ask_for_password(const std::vector<std::string>& words);

// PVM_RSH as words: all of it if that names a program, and else split at blanks outside quotes.
std::vector<std::string> remote_shell(const std::string& setting);

// From all that a failed login printed.
Launch diagnose(const std::string& address, const std::string& said);

}  // namespace ising
