// What pvmd calls in place of rsh: ising-host itself, through a link.
//
// pvmd would log in to five nodes at a time, try each twice, and wait a minute for a silent one. So
// the host opens a session with each node beforehand, and the launcher only hands pvmd's command to
// that session. As ising-rsh, for a machine of the user's own, it is the session itself.
#pragma once

#include "host/cluster/boot_plan.hpp"
#include "host/cluster/launch.hpp"

namespace ising {

constexpr const char* launcher_name = "ising-launcher";
constexpr const char* rsh_name = "ising-rsh";

// Puts what launchers need to know into the environment that pvmd inherits, once. Throws BadInput
// if a password is to be typed and there is no terminal.
void instruct_launchers(const LaunchBoard& board, const BootPlan& plan);

// Starts a process that logs in to the node, and tells the board how far it has come.
void open_session(const LaunchBoard& board, const NodeEntry& node, pid_t master);

// The mains of the two. `words` are rsh's: the node, any login name, and last the command.
int launch_daemon(const Words& words);
int act_as_rsh(const Words& words);

// The main of ssh's SSH_ASKPASS, which is called by this name. A session has no terminal of its
// own.
constexpr const char* askpass_name = "exe";
int ask_for_password(const Words& words);

}  // namespace ising
