#include "paper-figures/shared_cpu.hpp"

#include <fmt/format.h>
#include <sched.h>

#include "host/support/output_file.hpp"
#include "host/support/subprocess.hpp"
#include "host/support/values.hpp"

namespace ising {

// Each command takes the place of the one before, so PVM's daemon still knows the worker by its id.
void write_shared_worker(const std::filesystem::path& file, const Sharing& way) {
  write_file(file, fmt::format(R"(#!/bin/sh
exec {} taskset -c {} sh -c '
  chrt --idle 0 sh -c "while kill -0 $$; do :; done" <&- >&- 2>&- &
  exec "$0" "$@"' {} "$@"
)",
                               way.command, sched_getcpu(),
                               shell_line({sibling_program("ising-worker")})));
  permissions(file, std::filesystem::perms::owner_exec, std::filesystem::perm_options::add);
}

}  // namespace ising
