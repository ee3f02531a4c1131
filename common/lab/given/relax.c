// The plate, and its update on an emulated node.
#include <time.h>

#include "../lab.h"

double rows[HEIGHT + 2][WIDTH];
int first, end;
double mups, latency, seconds_computing;

double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void sleep_until(double time) {
  const struct timespec until = {(time_t)time, (long)(1e9 * (time - floor(time)))};
  if (time > now()) clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

// No two rows are alike, so a row in the wrong place always shows.
void fill_plate(void) {
  for (int y = 0; y < HEIGHT + 2; ++y) {
    for (int x = 0; x < WIDTH; ++x) rows[y][x] = (y * (y + 3 * x) + 7 * x * x) % 1009 / 1009.0;
  }
}

// A point goes to the mean of its neighbours and half as far again, which converges faster. A sleep
// always lasts a little too long, so the next one is shortened, and the excess is not counted.
void relax(int from, int to, int colour) {
  static double overslept;
  if (from >= to) return;
  const double start = now();
  for (int y = from; y < to; ++y) {
    double* u = rows[y];
    for (int x = 1 + (y + 1 + colour) % 2; x < WIDTH - 1; x += 2)
      u[x] += 1.5 * ((u[x - 1] + u[x + 1] + rows[y - 1][x] + rows[y + 1][x]) / 4 - u[x]);
  }
  const double emulated = mups > 0 ? (to - from) * (WIDTH / 2.0) / mups / 1e6 : 0;
  seconds_computing += fmax(emulated, now() - start);
  if (mups > 0) {
    const double due = start + emulated - overslept;
    sleep_until(due);
    overslept = fmin(now() - due, 0.002);
  }
}
