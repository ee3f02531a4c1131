// laplace-worker: one stripe of Laplace's equation, in plain PVM. laplace-host spawns it, and
// sends it the orders that main() waits for.
//
// Rows count from 1 to n, and rows 0 and n + 1 are the square's edges. Each row also has its two
// edge points, so it is n + 2 numbers long.
#include <pvm3.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <numbers>
#include <thread>
#include <vector>

namespace {

// The host has the same list.
enum Tag {
  setup = 1,
  sweep,
  halo,
  report,
  send_first,
  send_last,
  slices,
  settle,
  fetch,
  stop,
  died,
  printed
};

using Row = std::vector<double>;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

int host, up, down;  // task ids. The stripe before this one is `up`'s; 0 means an edge
int n;
int first;             // the number of rows[0]
std::deque<Row> rows;  // the stripe
Row above, below;      // the halo: copies of the rows next to the stripe, or the edges
double mups;           // an emulated speed, or 0

int height() { return static_cast<int>(rows.size()); }

int unpack_int() {
  int value = 0;
  pvm_upkint(&value, 1, 1);
  return value;
}

void set_up() {
  n = unpack_int();
  first = unpack_int();
  rows.assign(unpack_int(), Row(n + 2));
  up = unpack_int();
  down = unpack_int();
  pvm_upkdouble(&mups, 1, 1);
  above = below = Row(n + 2);
  for (int i = 1; i <= n; ++i) below[i] = std::sin(std::numbers::pi * i / (n + 1));
}

// A message is begun, packed and sent. pvm_send does not wait for the receiver.
void send_row(int to, int tag, Row& row) {
  pvm_initsend(PvmDataDefault);
  pvm_pkdouble(row.data(), n + 2, 1);
  pvm_send(to, tag);
}

// pvm_recv waits for the oldest message with this sender and tag. Others stay in the queue.
Row receive_row(int from, int tag) {
  Row row(n + 2);
  pvm_recv(from, tag);
  pvm_upkdouble(row.data(), n + 2, 1);
  return row;
}

void exchange_halos() {
  if (up != 0) send_row(up, halo, rows.front());
  if (down != 0) send_row(down, halo, rows.back());
  if (up != 0) above = receive_row(up, halo);
  if (down != 0) below = receive_row(down, halo);
}

// Moves each point of one colour to the mean of its four neighbours, and by the factor omega
// beyond, which converges faster. The neighbours all have the other colour, so neither the order of
// the points nor the stripes can change a bit of the result.
void relax(int colour) {
  const double omega = 2 / (1 + std::sin(std::numbers::pi / (n + 1)));
  for (int k = 0; k < height(); ++k) {
    const Row& before = k > 0 ? rows[k - 1] : above;
    const Row& after = k + 1 < height() ? rows[k + 1] : below;
    Row& u = rows[k];
    for (int i = 1 + (first + k + 1 + colour) % 2; i <= n; i += 2)
      u[i] += omega * ((u[i - 1] + u[i + 1] + before[i] + after[i]) / 4 - u[i]);
  }
}

// Reports the paper's delta t: the wall-clock time of computing, without that of communication.
// An emulated node sleeps until it has been as slow as its rate says.
void do_sweeps(int count) {
  const double seconds_due = mups > 0 ? 0.5 * n * height() / mups / 1e6 : 0;
  double seconds = 0;
  for (int half = 0; half < 2 * count; ++half) {
    exchange_halos();
    const Clock::time_point start = Clock::now();
    relax(half % 2);
    std::this_thread::sleep_until(start + Seconds((half + 1) * seconds_due - seconds));
    seconds += Seconds(Clock::now() - start).count();
  }
  pvm_initsend(PvmDataDefault);
  pvm_pkdouble(&seconds, 1, 1);
  pvm_send(host, report);
}

void take_from_above() {
  rows.push_front(receive_row(up, slices));
  --first;
}

void take_from_below() { rows.push_back(receive_row(down, slices)); }

// Pass 1. A worker that has too few slices waits for its other neighbour's, and forwards them.
void give_first(int count) {
  for (; count > 0; --count) {
    if (rows.empty()) take_from_below();
    send_row(up, slices, rows.front());
    rows.pop_front();
    ++first;
  }
}

// Pass 2, the same the other way.
void give_last(int count) {
  for (; count > 0; --count) {
    if (rows.empty()) take_from_above();
    send_row(down, slices, rows.back());
    rows.pop_back();
  }
}

// After both passes: the slices that are to stay here.
void take_the_rest() {
  const int new_first = unpack_int();
  const int new_height = unpack_int();
  while (first > new_first) take_from_above();
  while (height() < new_height) take_from_below();
}

}  // namespace

int main() {
  if (std::getenv("PVMEPID") == nullptr) {  // pvmd sets it for the tasks that it starts
    std::fputs("laplace-worker is started by laplace-host; see `laplace-host --help`\n", stderr);
    return 2;
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);  // each line goes to the host as soon as it is printed
  host = pvm_parent();  // the first call of any kind makes this process a PVM task

  // Whichever pvm_recv this task may be waiting in, it ends when the host does.
  pvm_notify(PvmTaskExit, died, 1, &host);
  pvm_addmhf(-1, died, -1, [](int /*buffer*/) -> int { std::_Exit(1); });

  for (int tag = 0; tag != stop;) {
    const int buffer = pvm_recv(host, -1);  // -1: any tag
    if (buffer < 0) return 1;               // the daemon is gone
    pvm_bufinfo(buffer, nullptr, &tag, nullptr);
    if (tag == setup) set_up();
    if (tag == sweep) do_sweeps(unpack_int());
    if (tag == send_first) give_first(unpack_int());
    if (tag == send_last) give_last(unpack_int());
    if (tag == settle) take_the_rest();
    if (tag == fetch) send_row(host, fetch, rows.at(unpack_int() - first));
  }
  pvm_exit();
}
