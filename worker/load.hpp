// --pin and --load: a CPU for the worker, and real competitors for it.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <vector>

namespace ising {

// Binds this process to one of its allowed CPUs, counted round and round in cores_first() order.
void pin_to_cpu(int index);

// Lowers this process's priority, also against the processes of other login sessions.
void be_nice(int nice);

// Busy children of the worker. They inherit its CPU and its session, which matters because Linux
// may share a CPU between sessions first. They die with the worker, however it ends.
class Load {
 public:
  Load() = default;
  ~Load() { shed(0); }
  Load(const Load&) = delete;
  Load& operator=(const Load&) = delete;

  void set(std::int64_t processes);

 private:
  void shed(std::int64_t keep);

  std::vector<pid_t> children_;
};

}  // namespace ising
