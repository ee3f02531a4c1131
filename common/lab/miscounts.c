// miscounts N: in round r, each of the N workers sells r tickets, and the host adds them up. Some
// workers are slower than others.
#include <unistd.h>

#include "lab.h"

enum { ROUNDS = 3 };

int main(int argc, char** argv) {
  start_workers(argc > 1 ? atoi(argv[1]) : 0, argv);
  for (int round = 1; round <= ROUNDS && me >= 0; ++round) {
    usleep(me % 2 == 0 ? 1000 : 60000);  // stands for the work
    pvm_initsend(PvmDataDefault);
    pvm_pkint(&round, 1, 1);
    pvm_send(host, PART);
  }
  for (int round = 1; round <= ROUNDS && me < 0; ++round) {
    int total = 0;
    for (int i = 0; i < workers; ++i) {
      int tickets = 0;
      //? pvm_recv(-1, PART);
      //<
      pvm_recv(tids[i], PART);
      //>
      pvm_upkint(&tickets, 1, 1);
      total += tickets;
    }
    printf(round < ROUNDS ? "%d " : "%d tickets\n", total);
  }
  return pvm_exit();
}
