// The trials of the functions in mine.c. Every worker runs each, and knows what must come out.
#include <string.h>
#include <unistd.h>

#include "trial.h"

enum { ROUNDS = 12 };

// All workers draw the same numbers.
static int dice(int sides) {
  static unsigned state = 1;
  state = state * 1664525 + 1013904223;
  return (int)(state >> 8) % sides;
}

// So that messages arrive in every order.
static void dawdle(void) {
  const int slow = dice(workers);
  if (slow == me) usleep(2000);
}

static void try_ring(void) {
  for (int start = 1; start <= 3; ++start) {
    int expected = start;
    for (int i = 0; i < workers; ++i) expected = 10 * expected + i;
    const int sent = sends;
    const int token = pass_token(me == 0 ? start : -1);
    if (me == 0 && token != expected)
      fail("worker 0 began with %d and got %d back, not %d", start, token, expected);
    if (workers > 1 && sends == sent) fail("worker %d did not call pvm_send", me);
  }
}

static void try_sum(double (*sum)(double)) {
  for (int round = 1; round <= ROUNDS; ++round) {
    dawdle();
    const double total = sum(round * (me + 1) + 0x1p-30);
    const double expected = round * workers * (workers + 1) / 2.0 + workers * 0x1p-30;
    if (total != expected)
      fail("in round %d, worker %d got the sum %.11g, not %.11g", round, me, total, expected);
  }
}

// They join in the opposite order, so that their numbers in the group are not their own.
static void try_group(void) {
  if (me == 0) pvm_joingroup("first");  // which starts the server
  wait_for_all();
  usleep(30000 * (unsigned)(workers - 1 - me));
  join_group();
  pvm_setopt(PvmAutoErr, 0);
  const int size = pvm_gsize("plate");
  if (size != workers)
    fail("when worker %d came back from join_group, the group had %d members", me,
         size < 0 ? 0 : size);
  try_sum(sum_by_group);
  if (reductions == 0) fail("worker %d did not call pvm_reduce", me);
}

// The plate ---------------------------------------------------------------------------------------

// Most of these stripes are very thin or very tall.
static void draw_stripes(int a[]) {
  a[0] = 1;
  a[workers] = HEIGHT + 1;
  const int tall = dice(workers + 1);
  int heights[MOST_WORKERS], left = HEIGHT;
  for (int i = 0; i < workers; ++i)
    left -= heights[i] = 1 + dice(tall < workers ? 3 : HEIGHT / workers);
  heights[tall % workers] += left;
  for (int i = 1; i < workers; ++i) a[i] = a[i - 1] + heights[i - 1];
}

static double expected[HEIGHT + 2][WIDTH];

// Gives this worker its stripe of a plate that is new in each round, and NaN in all other rows.
static void deal(const int a[], int round) {
  fill_plate();
  first = a[me];
  end = a[me + 1];
  for (int y = 0; y < HEIGHT + 2; ++y) {
    for (int x = 0; x < WIDTH; ++x) {
      expected[y][x] = rows[y][x] += round;
      if (y > 0 && y <= HEIGHT && (y < first || y >= end)) rows[y][x] = NAN;
    }
  }
}

static int is_row(int y, int other) {
  int x = 0;
  while (x < WIDTH && rows[y][x] == expected[other][x]) ++x;
  return x == WIDTH;
}

static void check_rows(int from, int to, const char* when) {
  for (int y = from; y < to; ++y) {
    if (is_row(y, y)) continue;
    char how[64] = "has wrong numbers";
    if (isnan(rows[y][WIDTH - 1]))
      strcpy(how, isnan(rows[y][1]) ? "has not been filled in" : "lacks its last numbers");
    for (int other = 0; other < HEIGHT + 2; ++other) {
      if (is_row(y, other)) snprintf(how, sizeof how, "is a copy of row %d", other);
    }
    fail("%s, row %d of worker %d %s; its stripe is rows %d to %d", when, y, me, how, first,
         end - 1);
  }
}

static void try_halos(void) {
  for (int round = 0; round < ROUNDS; ++round) {
    int a[MOST_WORKERS + 1];
    draw_stripes(a);
    deal(a, round);
    dawdle();
    const int received = receives;
    send_halos();
    if (receives != received)
      fail("worker %d calls pvm_recv in send_halos; leave that to receive_halos", me);
    receive_halos();
    if (first != a[me] || end != a[me + 1]) fail("worker %d changed `first` or `end`", me);
    check_rows(first - 1, end + 1, "after the exchange");
  }
}

// The host's functions, which one worker tries for it ---------------------------------------------

static const char* list_of(const int numbers[], int count) {
  static char lists[2][128];
  static int next;
  char* list = lists[next++ % 2];
  for (int i = 0, used = 0; i < count; ++i)
    used += sprintf(list + used, i > 0 ? " %d" : "%d", numbers[i]);
  return list;
}

static const char* list_of_powers(const double powers[]) {
  static char list[128];
  for (int i = 0, used = 0; i < workers; ++i)
    used += sprintf(list + used, i > 0 ? " %g" : "%g", powers[i]);
  return list;
}

static void try_heights(const double powers[]) {
  int heights[MOST_WORKERS] = {0}, total = 0;
  double sum = 0;
  new_heights(powers, heights);
  for (int i = 0; i < workers; ++i) sum += powers[i];
  for (int i = 0; i < workers; ++i) {
    const double share = HEIGHT * powers[i] / sum;
    total += heights[i];
    if (heights[i] < 1 || fabs(heights[i] - share) >= workers) {
      fail(
          "for the powers %s, new_heights gives worker %d %d rows; its share is %.1f, and it needs "
          "at least 1",
          list_of_powers(powers), i, heights[i], share);
    }
  }
  if (total != HEIGHT)
    fail("for the powers %s, the heights %s add up to %d, not %d", list_of_powers(powers),
         list_of(heights, workers), total, HEIGHT);
}

static void try_balancer(void) {
  if (power(7, 2) != 3.5) fail("power(7, 2) is %g, not 3.5", power(7, 2));
  for (int round = 0; round < 300; ++round) {
    double powers[MOST_WORKERS];
    for (int i = 0; i < workers; ++i)
      powers[i] = round > 99 && dice(2) == 0 ? 0.01 : 1 + dice(900) / 100.0;
    try_heights(powers);

    int before[MOST_WORKERS], after[MOST_WORKERS], largest = 0;
    for (int i = 0; i < workers; ++i) before[i] = after[i] = HEIGHT / workers;
    for (int moves = dice(6); moves > 0; --moves) {
      const int count = 5 * dice(4);
      after[dice(workers)] -= count;
      after[dice(workers)] += count;
    }
    for (int i = 0; i < workers; ++i) largest = (int)fmax(largest, abs(after[i] - before[i]));
    if (!is_worth_moving(before, after, 0.125) != (largest <= 15)) {
      fail("from the heights %s to %s with epsilon 0.125, is_worth_moving should give %d",
           list_of(before, workers), list_of(after, workers), largest > 15);
    }
  }
}

static int instructed[MOST_WORKERS][2], is_in_pass_2;

void instruct(int worker, int tag, int count) {
  if (worker < 0 || worker >= workers || (tag != SEND_FIRST && tag != SEND_LAST) || count < 1)
    fail(
        "instruct(%d, %s, %d) needs a worker's number, SEND_FIRST or SEND_LAST, and a count of at "
        "least 1",
        worker,
        tag == SEND_FIRST  ? "SEND_FIRST"
        : tag == SEND_LAST ? "SEND_LAST"
                           : "another tag",
        count);
  if (tag == SEND_FIRST && is_in_pass_2) fail("an instruction of pass 1 comes after one of pass 2");
  is_in_pass_2 = tag == SEND_LAST;
  instructed[worker][is_in_pass_2] += count;
}

static int due(const int a[], const int a_now[], int worker, int is_last) {
  return (int)fmax(0, is_last ? a[worker + 1] - a_now[worker + 1] : a_now[worker] - a[worker]);
}

static void try_passes(void) {
  for (int round = 0; round < 100; ++round) {
    int a[MOST_WORKERS + 1], a_now[MOST_WORKERS + 1];
    draw_stripes(a);
    draw_stripes(a_now);
    for (int i = 0; i < workers; ++i) instructed[i][0] = instructed[i][1] = is_in_pass_2 = 0;
    two_passes(a, a_now);
    for (int i = 0; i < 2 * workers; ++i) {
      const int worker = i / 2, is_last = i % 2;
      if (instructed[worker][is_last] == due(a, a_now, worker, is_last)) continue;
      fail("from a = %s to a = %s, worker %d is told to send its %s %d rows, not %d",
           list_of(a, workers + 1), list_of(a_now, workers + 1), worker, is_last ? "last" : "first",
           instructed[worker][is_last], due(a, a_now, worker, is_last));
    }
  }
}

// The workers' again ------------------------------------------------------------------------------

static void try_slices(void) {
  for (int round = 0; round < 3 * ROUNDS; ++round) {
    int a[MOST_WORKERS + 1], a_now[MOST_WORKERS + 1];
    draw_stripes(a);
    draw_stripes(a_now);
    deal(a, round);
    dawdle();
    if (due(a, a_now, me, 0) > 0) send_first(due(a, a_now, me, 0));
    if (due(a, a_now, me, 1) > 0) send_last(due(a, a_now, me, 1));
    settle(a_now[me], a_now[me + 1]);
    char when[300];
    snprintf(when, sizeof when, "from a = %s to a = %s", list_of(a, workers + 1),
             list_of(a_now, workers + 1));
    if (first != a_now[me] || end != a_now[me + 1])
      fail("%s, worker %d ends with first = %d and end = %d", when, me, first, end);
    check_rows(first, end, when);
  }
}

void __real_relax(int from, int to, int colour);

static int sends_before, receives_before, rows_in_between;

void __wrap_relax(int from, int to, int colour) {
  if (from < to && (from < first || to > end))
    fail("worker %d relaxes rows %d to %d; its stripe is rows %d to %d", me, from, to - 1, first,
         end - 1);
  if (from < to && (workers == 1 || (sends > sends_before && receives == receives_before)))
    rows_in_between += to - from;
  __real_relax(from, to, colour);
}

static void try_overlap(void) {
  for (int round = 0; round < ROUNDS; ++round) {
    int a[MOST_WORKERS + 1];
    static double after[HEIGHT + 2][WIDTH];
    draw_stripes(a);
    deal(a, round);
    memcpy(rows, expected, sizeof rows);
    __real_relax(1, HEIGHT + 1, round % 2);
    memcpy(after, rows, sizeof rows);
    deal(a, round);
    memcpy(expected, after, sizeof rows);
    sends_before = sends;
    receives_before = receives;
    rows_in_between = 0;
    overlapped_half_sweep(round % 2);
    check_rows(first, end, "after a half-sweep");
    if (rows_in_between < end - first - 2)
      fail("worker %d computes %d of its %d rows between sending and receiving", me,
           rows_in_between, end - first);
  }
}

void try_exercise(int exercise) {
  if (exercise == 7) try_ring();
  if (exercise == 8) try_sum(sum_by_hand);
  if (exercise == 9) try_group();
  if (exercise == 13) try_halos();
  if (exercise == 16 && me == 0) try_balancer();
  if (exercise == 17 && me == 0) try_passes();
  if (exercise == 18) try_slices();
  if (exercise == 20) try_overlap();
}
