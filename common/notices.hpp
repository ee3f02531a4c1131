// The signals by which batch systems and resource limits give notice of a job's end.
#pragma once

#include <array>
#include <csignal>

namespace ising {

inline constexpr std::array notices{SIGUSR1, SIGUSR2, SIGXCPU, SIGALRM, SIGPWR};

// They may go to all of a job's processes. The host acts on them, and needs the others to do so.
inline void ignore_notices() {
  for (const int number : notices) std::signal(number, SIG_IGN);
}

}  // namespace ising
