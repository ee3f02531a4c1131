// The command that logs in to a node: ssh, the user's PVM_RSH, or Slurm's srun.
#pragma once

#include <map>

#include "host/cluster/hostfile.hpp"
#include "host/support/subprocess.hpp"

namespace ising {

// PVM_RSH as words: all of it if that names a program, and else split at blanks outside quotes.
Words remote_shell(const std::string& setting);

inline bool is_srun(const Words& shell) { return !shell.empty() && shell.front() == "srun"; }

// Runs `sh` on the node, out of reach of Ctrl-C; with an empty `shell`, on this computer.
Command login_command(Words shell, const NodeEntry& node);

// The main of ssh's SSH_ASKPASS, which is called by this name. A login has no terminal of its own.
constexpr const char* askpass_name = "exe";
int ask_for_password(const Words& words);

// What a name stands for, by the shell's own configuration.
struct Alias {
  std::string host;       // the name or address of the computer
  std::string jump = {};  // the first computer on the way there, or "?" for a ProxyCommand
  bool is_other_port = false;
};

// Asks `ssh -G`, or for srun `sinfo`. Jump hosts are added, and unknown names are left out.
std::map<std::string, Alias> aliases_of(const Words& shell, Words names);

}  // namespace ising
