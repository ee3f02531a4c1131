// The numbers that shape the decisions of `adaptive`. README.md says where each one enters.
#pragma once

namespace ising::tuning {

// Measuring
constexpr double sample_seconds = 0.008;  // the least over which a speed is measured
constexpr double memory = 24;             // samples that a mean keeps
constexpr double first_noise = 0.05;      // of a sample, until its own noise is known
constexpr double time_slice = 0.004;      // seconds; one tick of a usual Linux

// The model
constexpr double quickest_exchange = 30e-6;  // seconds; PVM's, on one computer
constexpr double tunnel_exchange = 200e-6;   // of a node's CPUs, for its daemon, relay and login
constexpr double edge_seconds = 4e-6;        // a sweep, for the short kernel calls at two edges
constexpr double stall_share = 0.05;         // of a wait for the CPU, lost in each exchange
constexpr double most_reserve = 0.15;        // of a loaded worker's time, left free for catching up
constexpr double label_seconds = 10e-9;      // for each site of a row, in each step of a merge
constexpr double copy_seconds = 2e-9;        // to move a byte from one stripe to another

// The rule
constexpr double least_gain = 0.005;    // no change is made for less
constexpr double first_lasting = 2;     // seconds for which speeds are at first taken to last
constexpr double trial_seconds = 0.15;  // after which a new team is judged
constexpr double first_retry = 8;       // seconds for which that is remembered; then twice as long
constexpr double starved_retry = 2;     // the same, if a worker had lost its CPU

}  // namespace ising::tuning
