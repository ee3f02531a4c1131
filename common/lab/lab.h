// What is given to the programs of parts 2 and 3.
#ifndef LAB_H
#define LAB_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
// pvm3.h declares pvm_catchout only if it comes after stdio.h.
#include <pvm3.h>

// The tasks ---------------------------------------------------------------------------------------

enum { MOST_WORKERS = 16 };

extern int workers;             // how many there are
extern int tids[MOST_WORKERS];  // theirs, from worker 0 to worker `workers - 1`
extern int host;                // the tid of the task that you started
extern int me;                  // this worker's number; -1 in the host

// In the host, spawns `count` copies of the program. In all of them, fills in the four above.
void start_workers(int count, char** argv);

enum { TOKEN = 1, PART, TOTAL, HALO, SLICE, SEND_FIRST, SEND_LAST, FREE_TAG };  // tags

// The plate ---------------------------------------------------------------------------------------

enum { HEIGHT = 120, WIDTH = 100 };

// Rows 1 to HEIGHT are computed. Rows 0 and HEIGHT + 1 are the plate's edges, which never change
// and which every worker has. A worker has room for all rows, but only its stripe is up to date.
extern double rows[HEIGHT + 2][WIDTH];

// This worker's stripe is the rows y with first <= y < end.
extern int first, end;

// Updates the points of one colour, 0 or 1, in the rows y with from <= y < to. It reads the rows
// y - 1 and y + 1. If from >= to, it does nothing.
void relax(int from, int to, int colour);

// For the host: tells a worker to call send_first(count) or send_last(count). The tag says which.
void instruct(int worker, int tag, int count);

// What you write, in mine.c -----------------------------------------------------------------------

int pass_token(int token);
double sum_by_hand(double part);
void join_group(void);
double sum_by_group(double part);
void send_halos(void);
void receive_halos(void);
double power(int height, double seconds);
void new_heights(const double powers[], int heights[]);
int is_worth_moving(const int before[], const int after[], double epsilon);
void two_passes(const int a_before[], const int a_now[]);
void send_first(int count);
void send_last(int count);
void settle(int new_first, int new_end);
void overlapped_half_sweep(int colour);

// Only for plate.c and the folder given/ ----------------------------------------------------------

extern double mups;               // this node's emulated speed; 0 is as fast as it can
extern double latency;            // of a halo, emulated, in seconds
extern double seconds_computing;  // in relax()

void await_workers(void);  // until all have ended, and all that they have printed is shown
double now(void);
void sleep_until(double time);
void fill_plate(void);

#endif
