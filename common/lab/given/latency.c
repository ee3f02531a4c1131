// An emulated network for plate. The linker sends the calls of pvm_send, pvm_mcast and pvm_recv
// here.
//
// Neighbours send their halos at about the same time, so one is taken to arrive `latency` after the
// worker has sent its own.
#include "../lab.h"

int __real_pvm_send(int tid, int tag);
int __real_pvm_mcast(int* to, int count, int tag);
int __real_pvm_recv(int tid, int tag);

static double arrival;

int __wrap_pvm_send(int tid, int tag) {
  if (tag == HALO && latency > 0) arrival = now() + latency;
  return __real_pvm_send(tid, tag);
}

int __wrap_pvm_mcast(int* to, int count, int tag) {
  if (tag == HALO && latency > 0) arrival = now() + latency;
  return __real_pvm_mcast(to, count, tag);
}

int __wrap_pvm_recv(int tid, int tag) {
  if (tag == HALO && latency > 0) sleep_until(arrival);
  return __real_pvm_recv(tid, tag);
}
