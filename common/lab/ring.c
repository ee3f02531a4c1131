// ring: a token goes round four tasks, and each adds its own number to it.
#include <pvm3.h>
#include <stdio.h>

enum { TASKS = 4, LAPS = 3 };
enum { MEMBERS = 1, TOKEN };

static void send_token(int to, int token) {
  pvm_initsend(PvmDataDefault);
  pvm_pkint(&token, 1, 1);
  pvm_send(to, TOKEN);
}

static int receive_token(int from) {
  int token = 0;
  pvm_recv(from, TOKEN);
  pvm_upkint(&token, 1, 1);
  return token;
}

int main(void) {
  int tids[TASKS] = {pvm_mytid()};
  if (tids[0] < 0) return 1;

  // A new task knows only itself and its parent. So the parent tells everyone who is in the ring.
  if (pvm_parent() < 0) {
    if (pvm_spawn("ring", NULL, PvmTaskDefault, NULL, TASKS - 1, tids + 1) != TASKS - 1) {
      fprintf(stderr, "ring: the daemon cannot find ring; halt, and use ./start-pvm\n");
      return 1;
    }
    pvm_initsend(PvmDataDefault);
    pvm_pkint(tids, TASKS, 1);
    pvm_mcast(tids + 1, TASKS - 1, MEMBERS);
  } else {
    pvm_recv(pvm_parent(), MEMBERS);
    pvm_upkint(tids, TASKS, 1);
  }
  int me = 0;
  while (tids[me] != pvm_mytid()) ++me;
  const int next = tids[(me + 1) % TASKS];
  const int previous = tids[(me + TASKS - 1) % TASKS];

  int token = 0;
  for (int lap = 1; lap <= LAPS; ++lap) {
    if (me == 0) {
      send_token(next, token);
      token = receive_token(previous);
      printf("after lap %d the token is %d\n", lap, token);
    } else {
      send_token(next, receive_token(previous) + me);
    }
  }
  pvm_exit();
  return 0;
}
