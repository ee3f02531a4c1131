// hangs N: the host gives worker 0 the number 100. Each of the N workers adds 1 and passes it on,
// and the last gives it back. The host starts only when all workers have said that they are ready.
#include "lab.h"

enum { READY = FREE_TAG };

static void send_number(int to, int tag, int number) {
  pvm_initsend(PvmDataDefault);
  pvm_pkint(&number, 1, 1);
  pvm_send(to, tag);
}

static int receive_number(int from, int tag) {
  int number = 0;
  pvm_recv(from, tag);
  pvm_upkint(&number, 1, 1);
  return number;
}

int main(int argc, char** argv) {
  start_workers(argc > 1 ? atoi(argv[1]) : 0, argv);
  if (me < 0) {
    for (int i = 0; i < workers; ++i) receive_number(tids[i], READY);
    send_number(tids[0], TOKEN, 100);
    printf("it comes back as %d\n", receive_number(tids[workers - 1], TOKEN));
  } else {
    //<
    send_number(host, READY, me);
    //>
    const int number = receive_number(me == 0 ? host : tids[me - 1], TOKEN);
    //? send_number(host, READY, me);
    send_number(me == workers - 1 ? host : tids[me + 1], TOKEN, number + 1);
  }
  return pvm_exit();
}
