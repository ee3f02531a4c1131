#include "worker/load.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <span>
#include <stdexcept>
#include <thread>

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

// Linux may share a CPU among sessions first, so the worker gets one of its own, with that nice
// value too. It takes one such change in 0.1 s from all ordinary users together, so a thread waits
// for its turn while the work begins.
void be_nice(int nice) {
  if (getpriority(PRIO_PROCESS, 0) < nice) setpriority(PRIO_PROCESS, 0, nice);
  if (setsid() < 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // nobody else would now end a worker that is stopped
  const auto is_settled = [text = std::to_string(nice)] {
    const int file = open("/proc/self/autogroup", O_WRONLY | O_CLOEXEC);
    const bool must_wait =
        file >= 0 && write(file, text.data(), text.size()) < 0 && errno == EAGAIN;
    close(file);
    return !must_wait;
  };
  if (is_settled()) return;
  std::thread([is_settled] {
    while (!is_settled()) usleep(20'000);
  }).detach();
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
