// What the trials of the exercises and the program that watches them know of each other.
#ifndef TRIAL_H
#define TRIAL_H

#include "../lab.h"

// Ends this worker's trial, with a sentence on what is wrong.
void fail(const char* format, ...) __attribute__((noreturn, format(printf, 1, 2)));

// A barrier that sends no message.
void wait_for_all(void);

// This worker's calls so far.
extern int sends, receives, reductions;

// One worker's part in the trial of an exercise.
void try_exercise(int exercise);

#endif
