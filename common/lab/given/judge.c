// judge EXERCISE WORKERS FILE: runs one trial of mine.c, and says what is wrong if anything is.
//
// The workers keep their state in FILE, which all have mapped into memory, so that watching them
// adds no message. The linker sends their calls of pvm_recv and others through this file.
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "trial.h"

enum { UNBORN, BUSY, RECEIVING, AT_BARRIER, DONE, FAILED };

static const double deadlock_seconds = 2;  // for which all must have waited
static const double time_limit = 10;

static volatile struct {
  int process, state, from, tag, barriers, steps, takes_any;
  char fault[400];
} * board;

int sends, receives, reductions;

int __real_pvm_send(int tid, int tag);
int __real_pvm_mcast(int* to, int count, int tag);
int __real_pvm_recv(int tid, int tag);
int __real_pvm_reduce(void (*how)(), void* data, int count, int type, int tag, char* group,
                      int root);

static int worker_of(int tid) {
  for (int i = 0; i < workers; ++i) {
    if (tids[i] == tid) return i;
  }
  return -1;
}

static const char* name_of_tag(int tag) {
  static const char* names[] = {"", "TOKEN", "PART", "TOTAL", "HALO", "SLICE"};
  static char number[16];
  snprintf(number, sizeof number, "%d", tag);
  return tag >= TOKEN && tag <= SLICE ? names[tag] : number;
}

void fail(const char* format, ...) {
  char text[sizeof board->fault];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);  // NOLINT(clang-analyzer-valist.Uninitialized)
  va_end(arguments);
  for (size_t i = 0; i <= strlen(text); ++i) board[me].fault[i] = text[i];
  board[me].state = FAILED;
  for (;;) pause();
}

// The group calls speak to their server in a context of their own.
static void check_peer(int tid, const char* call) {
  if (pvm_getcontext() == 0 && worker_of(tid) < 0)
    fail("worker %d gave %s the tid %d, which is no worker's; use tids[i], with i from 0 to %d", me,
         call, tid, workers - 1);
}

int __wrap_pvm_send(int tid, int tag) {
  check_peer(tid, "pvm_send");
  ++sends;
  return __real_pvm_send(tid, tag);
}

int __wrap_pvm_mcast(int* to, int count, int tag) {
  for (int i = 0; i < count && me >= 0; ++i) check_peer(to[i], "pvm_mcast");
  ++sends;
  return __real_pvm_mcast(to, count, tag);
}

// Of the messages that a wildcard may get, it gets the least expected one.
static int unlikely_sender(int tag) {
  board[me].takes_any = 1;
  usleep(3000);
  for (int i = workers - 1; i >= 0; --i) {
    if (pvm_probe(tids[i], tag) > 0) return tids[i];
  }
  return -1;
}

int __wrap_pvm_recv(int tid, int tag) {
  if (me < 0 || board == NULL) return __real_pvm_recv(tid, tag);
  if (tid != -1) check_peer(tid, "pvm_recv");
  if (tid == -1) tid = unlikely_sender(tag);
  ++receives;
  board[me].from = tid;
  board[me].tag = tag;
  board[me].state = RECEIVING;
  const int buffer = __real_pvm_recv(tid, tag);
  board[me].state = BUSY;
  ++board[me].steps;
  return buffer;
}

int __wrap_pvm_reduce(void (*how)(), void* data, int count, int type, int tag, char* group,
                      int root) {
  ++reductions;
  const int result = __real_pvm_reduce(how, data, count, type, tag, group, root);
  if (result < 0)
    fail("worker %d got an error from pvm_reduce; has it joined the group, and is the root in it?",
         me);
  // PVM promises nothing about the others' values, though some happen to get the sum.
  if (type == PVM_DOUBLE && pvm_getinst(group, tids[me]) != root) *(double*)data = NAN;
  return result;
}

void wait_for_all(void) {
  ++board[me].barriers;
  board[me].state = AT_BARRIER;
  for (int i = 0; i < workers; ++i) {
    while (board[i].barriers < board[me].barriers) usleep(200);
  }
  board[me].state = BUSY;
  ++board[me].steps;
}

static void take_part(int exercise) {
  board[me].process = getpid();
  wait_for_all();
  try_exercise(exercise);
  wait_for_all();
  usleep(20000);
  int tag = 0, sender = 0;
  if (pvm_probe(-1, -1) > 0 && pvm_bufinfo(pvm_probe(-1, -1), NULL, &tag, &sender) == 0)
    fail("worker %d never received a message with the tag %s from worker %d", me, name_of_tag(tag),
         worker_of(sender));
  board[me].state = DONE;
  for (;;) pause();
}

static void say_who_waits(void) {
  for (int i = 0; i < workers; ++i) {
    const int from = worker_of(board[i].from);
    printf("\n      worker %d ", i);
    if (board[i].state != RECEIVING) {
      printf(board[i].state == AT_BARRIER ? "has finished"
                                          : "is still busy; has it an endless loop?");
    } else if (from < 0 && board[i].from != -1) {
      printf("waits for the group server, as in pvm_barrier");
    } else {
      board[i].tag == -1 ? printf("waits for any tag")
                         : printf("waits for the tag %s", name_of_tag(board[i].tag));
      from < 0 ? printf(" from anyone") : printf(" from worker %d", from);
    }
  }
  printf("\n");
}

// Returns whether the trial was passed.
static int watch(void) {
  const double start = now();
  double last_step = start;
  for (int steps = 0;; usleep(2000)) {
    int done = 0, waiting = 0, all_steps = 0;
    for (int i = 0; i < workers; ++i) {
      if (board[i].state == FAILED)
        return !printf("%s%s\n", (const char*)board[i].fault,
                       board[i].takes_any ? "; is its pvm_recv from -1 a race?" : "");
      if (board[i].process != 0 && kill(board[i].process, 0) != 0)
        return !printf(
            "worker %d crashed; look for an index that is out of range, or a missing &\n", i);
      done += board[i].state == DONE;
      waiting += board[i].state == RECEIVING || board[i].state == AT_BARRIER;
      all_steps += board[i].steps;
    }
    if (done == workers) return 1;
    if (all_steps != steps || waiting < workers) last_step = now();
    steps = all_steps;
    if (now() > last_step + deadlock_seconds || now() > start + time_limit) {
      printf(waiting == workers ? "a deadlock:" : "no end within the time limit:");
      say_who_waits();
      return 0;
    }
  }
}

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  start_workers(atoi(argv[2]), argv);
  const int file = open(argv[3], O_RDWR | O_CREAT, 0600);
  const size_t bytes = MOST_WORKERS * sizeof *board;
  if (file < 0 || ftruncate(file, (off_t)bytes) != 0) return 2;
  board = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (me >= 0) take_part(atoi(argv[1]));
  const int is_passed = watch();
  struct timeval moment = {0, 50000};
  while (!is_passed && pvm_trecv(-1, -1, &moment) > 0) continue;  // shows what they have printed
  for (int i = 0; i < workers; ++i) {
    if (board[i].process != 0) kill(board[i].process, SIGKILL);
  }
  unlink(argv[3]);
  return is_passed ? 0 : 1;
}
