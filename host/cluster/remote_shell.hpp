// The command that logs in to a node: ssh, the user's PVM_RSH, or Slurm's srun.
#pragma once

#include <map>

#include "host/support/subprocess.hpp"

namespace ising {

// PVM_RSH as words: all of it if that names a program, and else split at blanks outside quotes.
Words remote_shell(const std::string& setting);

// Also where rsh is a link to it.
bool is_ssh(const Words& shell);
bool is_srun(const Words& shell);

// All but the command to run there. `user` may be empty, and `cpus` 0.
Words login_command(Words shell, const std::string& node, const std::string& user, int cpus,
                    bool asks_password);

// Runs a login out of reach of Ctrl-C. ssh may leave a shared connection, which is the user's.
inline Command apart(const Words& login) {
  return {.words = login, .place = is_ssh(login) ? Command::own_session : Command::own_group};
}
constexpr double parting_seconds = 5;  // for a login to end

// What a name stands for, by the shell's own configuration.
struct Alias {
  std::string host;       // the name or address of the computer
  std::string jump = {};  // the first computer on the way there, or "?" for a ProxyCommand
  bool is_other_port = false;
};

// Asks `ssh -G`, or for srun `sinfo`. Jump hosts are added, and unknown names are left out.
std::map<std::string, Alias> aliases_of(const Words& shell, Words names);

}  // namespace ising
