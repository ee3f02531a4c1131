#include "worker/load.hpp"

#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <span>
#include <stdexcept>

#include "common/computer.hpp"

namespace ising {
namespace {

[[noreturn]] void spin(pid_t worker) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != worker) _exit(0);  // it died before the line above
  prctl(PR_SET_NAME, "ising-load");
  closefrom(0);  // an open copy of the worker's socket would hide its death from the daemon
  for (volatile unsigned count = 0;;) count = count + 1;
}

}  // namespace

void pin_to_cpu(int index) {
  const std::vector<int> cpus = cores_first(allowed_cpus());
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(cpus[index % cpus.size()], &one);
  if (sched_setaffinity(0, sizeof one, &one) != 0) {
    throw std::runtime_error("the system does not let it choose a CPU; drop --pin and --load");
  }
}

void Load::set(std::int64_t processes) {
  shed(processes);
  const pid_t worker = getpid();
  while (std::ssize(children_) < processes) {
    const pid_t child = fork();
    if (child == 0) spin(worker);
    if (child < 0) throw std::runtime_error("cannot start another busy process; lower --load");
    children_.push_back(child);
  }
}

void Load::shed(std::int64_t keep) {
  if (std::ssize(children_) <= keep) return;
  const auto unwanted = std::span(children_).subspan(keep);
  for (const pid_t child : unwanted) kill(child, SIGKILL);
  for (const pid_t child : unwanted) waitpid(child, nullptr, 0);
  children_.resize(keep);
}

}  // namespace ising
