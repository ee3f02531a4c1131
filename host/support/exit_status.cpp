#include "host/support/exit_status.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdio>

namespace ising {

void say(const std::string& text) {
  const char* clear_progress = isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "";
  std::fprintf(stderr, "%s%s: %s\n", clear_progress, program_invocation_short_name, text.c_str());
}

int exit_status_of(const std::function<int()>& program, const char* if_interrupted) {
  try {
    return program();
  } catch (const BadInput& bad) {
    for (const std::string& fault : bad.faults()) say(fault);
    return exit_bad_input;
  } catch (const Interrupted&) {
    say(if_interrupted);
    return exit_stopped;
  } catch (const std::exception& error) {
    say(error.what());
    return exit_failed;
  }
}

}  // namespace ising
