// --nice, where the system does not honour it.
//
// Linux shares a CPU between control groups first, and systemd gives each user one. A nice value
// then counts only among one user's programs. So a worker that has to wait for its CPU while
// ordinary programs run stands back by itself, until they end or a CPU is idle.
#pragma once

#include <string>
#include <vector>

namespace ising {

// What the system has counted so far. All but the last are seconds.
struct CpuUse {
  double time = 0;
  double own = 0;           // this worker on a CPU
  double queued = 0;        // and waiting for one
  double ordinary = 0;      // programs that are not nice, on this worker's CPUs
  double idle = 0;          // those CPUs
  bool is_crowded = false;  // the computer has more threads ready to run than CPUs

  // Takes the last three from the text of /proc/stat.
  void read(const std::string& stat, const std::vector<int>& cpus);
};

class Courtesy {
 public:
  // `place` counts the run's workers on this computer, and `cpus` are this one's.
  Courtesy(int nice, int place, std::vector<int> cpus);

  // The seconds to sleep now, so as to take only the share that the nice value stands for.
  double pause();

  // Judges by what has happened since the last look. Returns whether to stand back.
  bool look(const CpuUse& use);

 private:
  int nice_;
  int place_;
  std::vector<int> cpus_;
  CpuUse last_;
  int crowded_looks_ = 0;  // in a row
  bool stands_back_ = false;
  double cpu_ = 0;   // this worker's CPU seconds at the last pause
  double free_ = 0;  // when it may compute again
};

}  // namespace ising
