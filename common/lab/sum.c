// sum [demand]: three workers add up 1 + 2 + ... + 3600 in 36 pieces. The third is four times
// slower.
#include <pvm3.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { WORKERS = 3, PIECES = 36, PIECE = 100 };
enum { WORK = 1, RESULT, STOP };

static void send_pair(int to, int tag, int a, int b) {
  pvm_initsend(PvmDataDefault);
  pvm_pkint((int[]){a, b}, 2, 1);
  pvm_send(to, tag);
}

// An order has the worker's own number, and that of a piece.
static int work(int host) {
  for (int tag = 0, order[2];
       pvm_bufinfo(pvm_recv(host, -1), NULL, &tag, NULL) == 0 && tag == WORK;) {
    pvm_upkint(order, 2, 1);
    int sum = 0;
    for (int k = 1; k <= PIECE; ++k) sum += order[1] * PIECE + k;
    usleep(order[0] == 2 ? 160000 : 40000);  // stands for a piece of real work
    send_pair(host, RESULT, order[0], sum);
  }
  return pvm_exit();
}

int main(int argc, char** argv) {
  if (pvm_mytid() < 0) return 1;
  if (pvm_parent() >= 0) return work(pvm_parent());
  int tids[WORKERS];
  if (pvm_spawn("sum", NULL, PvmTaskDefault, NULL, WORKERS, tids) != WORKERS) {
    fprintf(stderr, "sum: the daemon cannot find sum; halt, and use ./start-pvm\n");
    return 1;
  }
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);

  // In equal shares, all pieces go out at once. On demand, each worker gets one to begin with.
  const int at_once = argc > 1 && strcmp(argv[1], "demand") == 0 ? WORKERS : PIECES;
  int next = 0, total = 0, done[WORKERS] = {0};
  for (; next < at_once; ++next) send_pair(tids[next % WORKERS], WORK, next % WORKERS, next);
  for (int results = 0, result[2]; results < PIECES; ++results) {
    pvm_recv(-1, RESULT);  // from whichever worker is ready first
    pvm_upkint(result, 2, 1);
    ++done[result[0]];
    total += result[1];
    if (next < PIECES) send_pair(tids[result[0]], WORK, result[0], next++);
  }

  clock_gettime(CLOCK_MONOTONIC, &end);
  printf("the sum is %d, after %.2f s; the workers did %d %d %d pieces\n", total,
         (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec),
         done[0], done[1], done[2]);
  for (int i = 0; i < WORKERS; ++i) send_pair(tids[i], STOP, 0, 0);
  return pvm_exit();
}
