// pingpong [direct]: how long a message takes from one node to another, by its size.
#include <pvm3.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { BALL = 1, ROUNDS = 20, LARGEST = 1000000 };
static char ball[LARGEST];

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

// One task serves and the other returns. Gives the seconds for one way in the quickest round,
// since other programs can only make a round slower.
static double play(int partner, int serves, int bytes) {
  double best = 1e9;
  for (int round = 0; round < ROUNDS; ++round) {
    const double start = now();
    for (int turn = 0; turn < 2; ++turn) {
      if (turn != serves) {
        pvm_initsend(PvmDataDefault);
        pvm_pkbyte(ball, bytes, 1);
        pvm_send(partner, BALL);
      } else {
        pvm_recv(partner, BALL);
        pvm_upkbyte(ball, bytes, 1);
      }
    }
    if (now() - start < best) best = now() - start;
  }
  return best / 2;
}

int main(int argc, char** argv) {
  if (pvm_mytid() < 0) return 1;
  if (argc > 1 && strcmp(argv[1], "direct") == 0) pvm_setopt(PvmRoute, PvmRouteDirect);
  int partner = pvm_parent();
  const int serves = partner < 0;
  // "." is this node, and PvmHostCompl asks for any but that.
  if (serves &&
      pvm_spawn("pingpong", argv + 1, PvmTaskHost | PvmHostCompl, ".", 1, &partner) != 1) {
    fprintf(stderr, "pingpong: no other node can start pingpong; halt, and use ./start-pvm\n");
    return 1;
  }

  const double latency = play(partner, serves, 0);
  double seconds = 0;
  for (int bytes = 1; bytes <= LARGEST; bytes *= 100) {
    seconds = play(partner, serves, bytes);
    if (serves) printf("%7d bytes take %6.0f microseconds\n", bytes, 1e6 * seconds);
  }
  if (serves)
    printf("latency %.0f microseconds, bandwidth %.0f MB/s\n", 1e6 * latency,
           LARGEST / (seconds - latency) / 1e6);
  pvm_exit();
  return 0;
}
