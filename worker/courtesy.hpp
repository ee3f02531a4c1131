// --nice, where the system does not honour it.
//
// Linux shares a CPU between control groups first, and systemd gives each user one. A nice value
// then counts only among one user's programs. So the worker looks at what the CPUs are doing, and
// leaves those that ordinary programs want.
#pragma once

#include <string>
#include <vector>

namespace ising {

// What /proc/stat says.
struct CpuUse {
  double ordinary = 0;  // seconds of the programs that are not nice, on the CPUs in question
  int queueing = 0;     // threads that are ready to run, beyond one for each CPU of the computer

  static CpuUse read(const std::string& stat, const std::vector<int>& cpus);
};

// How many CPUs ordinary programs want, from two readings. While workers compete with them, they
// get less than they want; so all who queue for a CPU are taken to be theirs.
int cpus_wanted(const CpuUse& before, const CpuUse& after, double seconds);

class Courtesy {
 public:
  // `place` counts the run's workers on this computer, from 0. The last ones stand back first.
  Courtesy(int nice, int place);

  // The seconds for which to stand back now, so as to take the share that the nice value stands
  // for.
  double pause();

 private:
  int nice_;
  int place_;
  std::vector<int> cpus_;
  CpuUse use_;
  double next_look_ = 0;
  double last_look_ = 0;
  bool is_in_the_way_ = false;
  double cpu_ = 0;   // this worker's CPU seconds at the last call
  double free_ = 0;  // when it may compute again
};

}  // namespace ising
