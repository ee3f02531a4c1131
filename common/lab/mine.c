// Your part of the program. Fill in one function after another, and try each with `make check`.
// lab.h lists what you can use.
#include "lab.h"

// Exercise 7: a ring ------------------------------------------------------------------------------

// The token starts at worker 0, visits the others in their order, and comes back. Each worker, 0
// too, multiplies it by 10 and adds its own number before it sends it on. Worker 0 is called with
// the first value, and returns what comes back. The others' argument and result do not matter.
int pass_token(int token) {
  //<
  const int previous = tids[(me + workers - 1) % workers];
  if (me > 0) {
    pvm_recv(previous, TOKEN);
    pvm_upkint(&token, 1, 1);
  }
  token = 10 * token + me;
  pvm_initsend(PvmDataDefault);
  pvm_pkint(&token, 1, 1);
  pvm_send(tids[(me + 1) % workers], TOKEN);
  if (me == 0) {
    pvm_recv(previous, TOKEN);
    pvm_upkint(&token, 1, 1);
  }
  //>
  return token;
}

// Exercise 8: a global sum ------------------------------------------------------------------------

// Every worker calls it with its own part, and every worker returns the sum of all parts.
double sum_by_hand(double part) {
  double total = part;
  //<
  if (me > 0) {
    pvm_initsend(PvmDataDefault);
    pvm_pkdouble(&part, 1, 1);
    pvm_send(tids[0], PART);
    pvm_recv(tids[0], TOTAL);
    pvm_upkdouble(&total, 1, 1);
    return total;
  }
  for (int i = 1; i < workers; ++i) {
    pvm_recv(tids[i], PART);
    pvm_upkdouble(&part, 1, 1);
    total += part;
  }
  pvm_initsend(PvmDataDefault);
  pvm_pkdouble(&total, 1, 1);
  for (int i = 1; i < workers; ++i) pvm_send(tids[i], TOTAL);
  //>
  return total;
}

// Exercise 9: the same with a group ---------------------------------------------------------------

// Every worker calls it once. It must not return before all workers are in the group "plate".
void join_group(void) {
  //<
  pvm_joingroup("plate");
  pvm_barrier("plate", workers);
  //>
}

// Like sum_by_hand, but by pvm_reduce.
double sum_by_group(double part) {
  //<
  pvm_reduce(PvmSum, &part, 1, PVM_DOUBLE, PART, "plate", pvm_getinst("plate", tids[0]));
  if (me == 0) {
    pvm_initsend(PvmDataDefault);
    pvm_pkdouble(&part, 1, 1);
    pvm_bcast("plate", TOTAL);
  } else {
    pvm_recv(tids[0], TOTAL);
    pvm_upkdouble(&part, 1, 1);
  }
  //>
  return part;
}

// Exercise 13: the halo exchange ------------------------------------------------------------------

//<
static void send_row(int y, int worker, int tag) {
  pvm_initsend(PvmDataDefault);
  pvm_pkdouble(rows[y], WIDTH, 1);
  pvm_send(tids[worker], tag);
}

static void receive_row(int y, int worker, int tag) {
  pvm_recv(tids[worker], tag);
  pvm_upkdouble(rows[y], WIDTH, 1);
}

//>
// Sends the stripe's first row to worker me - 1, and its last to worker me + 1, where those exist.
// Use the tag HALO.
void send_halos(void) {
  //<
  if (me > 0) send_row(first, me - 1, HALO);
  if (me < workers - 1) send_row(end - 1, me + 1, HALO);
  //>
}

// Receives what the neighbours' send_halos has sent, into the rows next to the stripe.
void receive_halos(void) {
  //<
  if (me > 0) receive_row(first - 1, me - 1, HALO);
  if (me < workers - 1) receive_row(end, me + 1, HALO);
  //>
}

// Exercise 16: the balancer, which runs in the host -----------------------------------------------

// Eq. (18), for a worker that has computed a stripe of this height in that time.
double power(int height, double seconds) {
  //? return 1;
  //<
  return height / seconds;
  //>
}

// Eqs. (19) and (20): fills in a height for each worker. The heights must add up to HEIGHT, and
// each must be at least 1.
void new_heights(const double powers[], int heights[]) {
  //? for (int i = 0; i < workers; ++i) heights[i] = HEIGHT / workers;
  //<
  double sum = 0;
  for (int i = 0; i < workers; ++i) sum += powers[i];
  int left = HEIGHT;
  int tallest = 0;
  for (int i = 0; i < workers; ++i) {
    heights[i] = (int)fmax(1, round(HEIGHT * powers[i] / sum));
    left -= heights[i];
    if (heights[i] > heights[tallest]) tallest = i;
  }
  heights[tallest] += left;
  //>
}

// Eq. (21): 1 if any stripe's height would change by more than epsilon * HEIGHT, and otherwise 0.
int is_worth_moving(const int before[], const int after[], double epsilon) {
  //<
  for (int i = 0; i < workers; ++i) {
    if (abs(after[i] - before[i]) > epsilon * HEIGHT) return 1;
  }
  //>
  return 0;
}

// Exercise 17: the two passes, which run in the host ----------------------------------------------

// Worker i's stripe is the rows from a[i] to before a[i + 1]. So an array has workers + 1 entries,
// from 1 to HEIGHT + 1. Calls instruct() once for each boundary that moves: first all of pass 1,
// and then all of pass 2.
void two_passes(const int a_before[], const int a_now[]) {
  //<
  for (int i = 1; i < workers; ++i) {
    if (a_now[i] > a_before[i]) instruct(i, SEND_FIRST, a_now[i] - a_before[i]);
  }
  for (int i = workers - 1; i > 0; --i) {
    if (a_now[i] < a_before[i]) instruct(i - 1, SEND_LAST, a_before[i] - a_now[i]);
  }
  //>
}

// Exercise 18: moving slices, which the workers do ------------------------------------------------

// Sends `count` rows to worker me - 1, from the stripe's first row on, and raises `first`. Send
// each row as a message of its own, with the tag SLICE. The stripe may have fewer rows than that.
void send_first(int count) {
  //<
  for (; count > 0; --count) {
    if (first == end) receive_row(end++, me + 1, SLICE);
    send_row(first++, me - 1, SLICE);
  }
  //>
}

// The same to worker me + 1, from the stripe's last row backwards. It lowers `end`.
void send_last(int count) {
  //<
  for (; count > 0; --count) {
    if (first == end) receive_row(--first, me - 1, SLICE);
    send_row(--end, me + 1, SLICE);
  }
  //>
}

// After both passes: receives rows from the neighbours until first = new_first and end = new_end.
void settle(int new_first, int new_end) {
  //<
  while (first > new_first) receive_row(--first, me - 1, SLICE);
  while (end < new_end) receive_row(end++, me + 1, SLICE);
  //>
}

// Exercise 20: computing while the halos travel ---------------------------------------------------

// This is right, but it waits for the halos before it computes anything. Change the order, so that
// the rows which need no halo are computed while the halos travel. A stripe may have only one row.
void overlapped_half_sweep(int colour) {
  send_halos();
  //? receive_halos();
  //? relax(first, end, colour);
  //<
  relax(first + 1, end - 1, colour);
  receive_halos();
  relax(first, first + 1, colour);
  if (end - 1 > first) relax(end - 1, end, colour);
  //>
}
