// Starting the workers. The host shows what they print.
#include <string.h>

#include "../lab.h"

enum { MEMBERS = 100, PRINTED, SILENCE };

int workers, tids[MOST_WORKERS], host, me;
static int silent;      // workers whose output has ended
static int is_awaited;  // or else the host may be leaving PVM, and can send no more

// What a worker prints comes as a message from its daemon: a tid, a length and the text. The
// length 0 says that there is no more.
static int show_output(int buffer) {
  int task_and_length[2];
  pvm_upkint(task_and_length, 2, 1);
  if (task_and_length[1] == 0 && ++silent == workers && is_awaited)
    pvm_psend(host, SILENCE, &silent, 1, PVM_INT);
  if (task_and_length[1] <= 0) return 0;
  char* text = calloc((size_t)task_and_length[1] + 1, 1);
  pvm_upkbyte(text, task_and_length[1], 1);
  fputs(text, stdout);
  free(text);
  return 0;
}

void await_workers(void) {
  is_awaited = 1;
  if (silent < workers) pvm_recv(host, SILENCE);
}

void start_workers(int count, char** argv) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  if (count < 1 || count > MOST_WORKERS) {
    fprintf(stderr, "%s: give a number of workers from 1 to %d\n", argv[0], MOST_WORKERS);
    exit(2);
  }
  if (pvm_mytid() < 0) exit(1);
  workers = count;
  host = pvm_parent();
  me = -1;
  if (host >= 0) {
    pvm_recv(host, MEMBERS);
    pvm_upkint(tids, workers, 1);
    for (me = 0; tids[me] != pvm_mytid();) ++me;
    return;
  }
  host = pvm_mytid();
  pvm_addmhf(-1, PRINTED, -1, show_output);
  pvm_setopt(PvmOutputTid, host);
  pvm_setopt(PvmOutputCode, PRINTED);
  char* program = strrchr(argv[0], '/') != NULL ? strrchr(argv[0], '/') + 1 : argv[0];
  if (pvm_spawn(program, argv + 1, PvmTaskDefault, NULL, workers, tids) != workers) {
    fprintf(stderr, "%s: the daemon cannot find this program; start it with ./private-pvm\n",
            program);
    exit(1);
  }
  pvm_initsend(PvmDataDefault);
  pvm_pkint(tids, workers, 1);
  pvm_mcast(tids, workers, MEMBERS);
}
