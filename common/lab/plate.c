// plate [balance] [overlap] [latency=MS] [sweeps=N] RATE...
//
// The paper's program, made of your functions. There is one worker for each rate, which is its
// emulated speed in MUps. A rate of 0 is as fast as it can.
#include <string.h>

#include "lab.h"

enum { SWEEP = FREE_TAG, REPORT, SETTLE, FINISH };  // more tags
enum { RESIZE_EVERY = 2 };                          // sweeps

static int balances, overlaps, sweeps = 40;

static void order(int worker, int tag, int a, int b) {
  pvm_initsend(PvmDataDefault);
  pvm_pkint((int[]){a, b}, 2, 1);
  pvm_send(tids[worker], tag);
}

void instruct(int worker, int tag, int count) { order(worker, tag, count, 0); }

static void report(double number) {
  pvm_initsend(PvmDataDefault);
  pvm_pkdouble(&number, 1, 1);
  pvm_send(host, REPORT);
}

static double report_of(int worker) {
  double number = 0;
  pvm_recv(tids[worker], REPORT);
  pvm_upkdouble(&number, 1, 1);
  return number;
}

// Whole numbers add up to the same in any order.
static double heat_of_stripe(void) {
  double heat = 0;
  for (int y = first; y < end; ++y) {
    for (int x = 0; x < WIDTH; ++x) heat += round(1e9 * rows[y][x]);
  }
  return heat;
}

static void do_sweeps(int count) {
  seconds_computing = 0;
  for (int half = 0; half < 2 * count; ++half) {
    if (overlaps) {
      overlapped_half_sweep(half % 2);
    } else {
      send_halos();
      receive_halos();
      relax(first, end, half % 2);
    }
  }
  report(seconds_computing);  // the paper's delta t leaves communication out
}

static void work(void) {
  for (int tag = 0, numbers[2]; tag != FINISH;) {
    pvm_bufinfo(pvm_recv(host, -1), NULL, &tag, NULL);
    pvm_upkint(numbers, 2, 1);
    if (tag == SWEEP) do_sweeps(numbers[0]);
    if (tag == SEND_FIRST) send_first(numbers[0]);
    if (tag == SEND_LAST) send_last(numbers[0]);
    if (tag == SETTLE) settle(numbers[0], numbers[1]);
  }
  report(sum_by_hand(heat_of_stripe()));
}

// One decision of the paper. a[i] is the first row of worker i.
static void balance(int a[], const double seconds[], int done) {
  int before[MOST_WORKERS], after[MOST_WORKERS], a_now[MOST_WORKERS + 1] = {1};
  double powers[MOST_WORKERS];
  for (int i = 0; i < workers; ++i) {
    before[i] = a[i + 1] - a[i];
    powers[i] = power(before[i], seconds[i]);  // (18)
  }
  new_heights(powers, after);                         // (19), (20)
  if (!is_worth_moving(before, after, 0.02)) return;  // (21)

  printf("sweep %d: stripes", done);
  for (int i = 0; i < workers; ++i) {
    printf(" %d", after[i]);
    a_now[i + 1] = a_now[i] + after[i];  // (22)
  }
  printf("\n");
  two_passes(a, a_now);
  for (int i = 0; i < workers; ++i) order(i, SETTLE, a_now[i], a_now[i + 1]);
  for (int i = 0; i < workers; ++i) a[i] = a_now[i];
}

// Returns whether the result is that of the whole plate in one piece.
static int direct(int a[]) {
  for (int i = 0; i < workers; ++i) order(i, SWEEP, 0, 0);  // so that all have started
  for (int i = 0; i < workers; ++i) report_of(i);
  const double start = now();
  for (int done = 0; done < sweeps;) {
    const int count = balances && sweeps - done > RESIZE_EVERY ? RESIZE_EVERY : sweeps - done;
    double seconds[MOST_WORKERS];
    for (int i = 0; i < workers; ++i) order(i, SWEEP, count, 0);
    for (int i = 0; i < workers; ++i) seconds[i] = report_of(i);
    done += count;
    if (done < sweeps) balance(a, seconds, done);
  }
  const double milliseconds = 1e3 * (now() - start) / sweeps;
  for (int i = 0; i < workers; ++i) order(i, FINISH, 0, 0);
  for (int half = 0; half < 2 * sweeps; ++half) relax(first, end, half % 2);
  int is_right = 1;
  for (int i = 0; i < workers; ++i) is_right &= report_of(i) == heat_of_stripe();
  printf("%.2f ms a sweep; the result is %s\n", milliseconds, is_right ? "right" : "WRONG");
  return is_right;
}

int main(int argc, char** argv) {
  double rates[MOST_WORKERS];
  int count = 0;
  for (int i = 1; i < argc; ++i) {
    char* rest = "";
    if (strcmp(argv[i], "balance") == 0) {
      balances = 1;
    } else if (strcmp(argv[i], "overlap") == 0) {
      overlaps = 1;
    } else if (strncmp(argv[i], "latency=", 8) == 0) {
      latency = strtod(argv[i] + 8, &rest) / 1e3;
    } else if (strncmp(argv[i], "sweeps=", 7) == 0) {
      sweeps = (int)strtol(argv[i] + 7, &rest, 10);
    } else {
      rates[count++ % MOST_WORKERS] = strtod(argv[i], &rest);
    }
    if (*rest != '\0' || sweeps < 1) count = -argc;
  }
  if (count < 1 || count > MOST_WORKERS) {
    fprintf(
        stderr,
        "usage: plate [balance] [overlap] [latency=MS] [sweeps=N] RATE..., with 1 to 16 rates\n");
    return 2;
  }
  start_workers(count, argv);
  int a[MOST_WORKERS + 1];
  for (int i = 0; i <= workers; ++i) a[i] = 1 + i * HEIGHT / workers;
  fill_plate();
  first = me < 0 ? 1 : a[me];
  end = me < 0 ? HEIGHT + 1 : a[me + 1];
  mups = me < 0 ? 0 : rates[me];
  int is_right = 1;
  if (me < 0) is_right = direct(a);
  if (me >= 0) work();
  pvm_exit();
  return is_right ? 0 : 1;
}
