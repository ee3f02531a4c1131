// Every number that shapes a decision of the balancer. README.md says where each one enters.
// Times are in seconds.
#pragma once

#include <cstdint>

namespace ising::tuning {

// Speeds
constexpr double sample_seconds = 0.008;  // the least over which a speed is measured
constexpr double longest_sample = 0.075;  // of a loaded worker, which should span two of its stalls
constexpr double memory = 24;             // samples that a mean keeps
constexpr double first_guess = 250e6;     // updates in a second, on the slow side
constexpr double first_noise = 0.05;      // of a sample, until its own noise is known
constexpr double least_noise = 0.001;
constexpr double first_lasting = 2;   // for which speeds are at first taken to last
constexpr double whole_change = 1.6;  // a factor that ends a speed's life entirely

// The model
constexpr double time_slice = 0.004;         // one tick of a usual Linux
constexpr double quickest_exchange = 30e-6;  // PVM's, on one computer
constexpr double tunnel_exchange = 200e-6;   // of a node's CPUs, for its daemon, relay and login
constexpr double edge_seconds = 4e-6;        // a sweep, for the short kernel calls at two edges
constexpr double stall_share = 0.05;         // of a wait for the CPU, lost in each exchange
constexpr double most_reserve = 0.15;        // of a loaded worker's time, left free for catching up
constexpr double half_reserve_stall = 0.012;  // at which it gets half of that
constexpr double label_seconds = 10e-9;       // for each site of a row, in each step of a merge
constexpr double copy_seconds = 2e-9;         // to move a byte from one stripe to another

// Its error, which is learnt as the time of an exchange
constexpr double exchange_memory = 0.3;
constexpr double most_surprise = 3;  // times the present value, so that one hiccup decides nothing
constexpr double exchange_lifetime = 8;  // while a worker is alone, and nothing is exchanged

// Halos and orders
constexpr double least_gain = 0.005;   // for less, no stripe moves and no halo deepens
constexpr double longest_epoch = 0.1;  // between two exchanges; a stop waits for two of them
constexpr std::int64_t most_halo_bytes = 2 << 20;  // a side
constexpr std::int64_t rows_per_free_ghost = 512;  // it costs 0.2%, and spares a trip to memory
constexpr std::int64_t most_free_ghosts = 16;
constexpr double order_cost = 150e-6;  // for the host, and for each worker
constexpr double longest_order = 0.025;
constexpr std::int64_t order_growth = 8;    // over the longest that has been timed
constexpr double shortest_patience = 0.05;  // about what it costs to park a worker in vain

// Surveys
constexpr double probe_seconds = 0.08;  // several time slices, even among ten competitors
constexpr double probe_pause = 0.12;
constexpr double worth_surveying =
    1.6;  // times slower than the best, for a parked worker or its link
constexpr double unexplained =
    8;  // times dearer exchanges, in over 1/8 of the time, call for soundings
constexpr double first_sounding_pause = 2;
constexpr double longest_sounding_pause = 64;

}  // namespace ising::tuning
