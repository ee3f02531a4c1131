// Where a worker's time went, and what a message takes on its way.
#pragma once

#include <algorithm>
#include <cstdint>

namespace ising {

struct Times {
  // Wall-clock seconds. Each moment belongs to one of these four.
  double computing = 0;   // the paper's delta t
  double exchanging = 0;  // sending halos and waiting for them
  double resizing = 0;    // sending slices and waiting for them
  double idle = 0;        // waiting for the host

  double cpu = 0;     // CPU seconds, while computing
  double queued = 0;  // computing's share of the seconds spent ready to run but without a CPU

  double work = 0;  // rows times sweeps, ghost rows included
  std::int64_t exchanges = 0;

  // What computing really took. A worker on a loaded CPU does much of its queueing while it wakes
  // from pvm_trecv, where `computing` misses it. `computing` in turn sees what no queue shows: a
  // CPU quota, or time stolen by a hypervisor.
  double busy() const { return std::max(computing, cpu + queued); }

  double elapsed() const { return computing + exchanging + resizing + idle; }

  Times& operator+=(const Times& more) {
    computing += more.computing;
    exchanging += more.exchanging;
    resizing += more.resizing;
    idle += more.idle;
    cpu += more.cpu;
    queued += more.queued;
    work += more.work;
    exchanges += more.exchanges;
    return *this;
  }
  void fields(auto& visit) {
    visit(computing, exchanging, resizing, idle, cpu, queued, work, exchanges);
  }
};

// A message of n bytes arrives after latency + n * seconds_per_byte.
struct Link {
  double latency = 0;
  double seconds_per_byte = 0;

  void fields(auto& visit) { visit(latency, seconds_per_byte); }
};

}  // namespace ising
