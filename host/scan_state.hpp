// What both ways of running a scan's points work on.
#pragma once

#include "host/checkpoint/scan_saves.hpp"
#include "host/cluster/nodes_in_use.hpp"
#include "host/input/read_input.hpp"
#include "host/output/scan_outputs.hpp"

namespace ising {

class ScanState {
 public:
  ScanState(const Input& input, VirtualMachine& virtual_machine);

  // A point that is under way keeps its save's thresholds.
  Physics physics_of(std::int64_t point) const;

  // A team is ready.
  void begin(const Team& team);

  // Until --max-time; none after a signal.
  double seconds_left() const;

  void reached(std::int64_t point, std::int64_t sweep);
  void finish(std::int64_t point, const Progress& progress, Totals final);

  const Settings& settings;
  VirtualMachine& machine;
  NodesInUse nodes;
  ScanSaves saves;
  ScanTables tables;
  ScanPerformance performance;
  std::optional<double> start_time;

 private:
  ProgressLine progress_line_;
  std::vector<double> updates_done_;  // by point
  double all_updates_ = 0;
  double updates_before_ = 0;  // this invocation
};

}  // namespace ising
