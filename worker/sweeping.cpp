// The part of the worker that computes: its orders to sweep, and the probes that time the same
// work.
#include "worker/worker.hpp"

#include "common/clocks.hpp"
#include "worker/merging.hpp"
#include "worker/stripes/epoch.hpp"

namespace ising {
namespace {

constexpr std::int64_t band_bytes = 256 << 10;  // stays in any level-2 cache
constexpr double poll_seconds = 0.002;
constexpr double updates_between_looks = 1 << 19;  // at the clock, to see if a poll is due
constexpr double users_slowness = 64;              // what an update of a user's model counts as
constexpr double labelling_share = 0.7;            // of a cluster step; the rest is painting

std::int64_t band_rows(std::int64_t row_bytes) {
  return std::max<std::int64_t>(4, band_bytes / row_bytes);
}

}  // namespace

// Runs `job` on the computing account; the time before it goes to exchanging. An emulated slow
// workstation then sleeps.
void Worker::compute(auto job) {
  const double cpu_before = cpu_seconds();
  timesheet_.book(&Times::exchanging);
  job();
  const double cpu = cpu_seconds() - cpu_before;
  const double work = std::exchange(work_in_hand_, 0);
  const double wall = timesheet_.book_computing(cpu, work);
  const double updates = work * static_cast<double>(stripe_.lattice().width);
  if (const double seconds = emulation_.sleep_after(updates, cpu, wall); seconds > 0) {
    sleep(seconds);
    emulation_.slept(timesheet_.book_wanted(seconds));
  }
}

void Worker::obey(const Sweep& order) {
  const std::int64_t last = order.first + order.count;
  const bool has_left = stripe_.owned().empty();  // then nobody waits for its report
  sweeping_ = true;
  emulation_.begin_order();
  if (!order.is_ahead) neighbours_ = order.neighbours;
  patience_ = Patience(order, wall_seconds());
  Sums series(setup_.model.sums * (measurements_after(last) - measurements_after(order.first)));
  if (order.neighbours.above == mailbox_.self() &&
      stripe_.owned().count() <= 4 * band_rows(stripe_.lattice().row_bytes())) {
    sweep_alone(order, series);
  } else if (!plan().has_clusters) {
    run_epochs(order, order.first, last, series);
  } else {
    for (std::int64_t sweep = order.first; sweep < last; ++sweep) {
      flip_clusters(order.family, sweep);
      run_epochs(order, sweep, sweep + 1, series);
    }
  }
  tell_if_behind();
  patience_ = {};
  timesheet_.count_exchanges(plan().exchanges(order.count, order.depth));
  pvm::tend_routes();
  mailbox_.set_sweeps(last, last);
  if (has_left) return;
  mailbox_.tell_host(
      Report{timesheet_.take(), PackedSeries(series), peak_bytes_, stripe_.owned().count()});
}

// A worker that has left early keeps its place in the tree until its orders end. The outline counts
// as exchanging because, like a halo, it costs the same for any number of rows.
void Worker::flip_clusters(const Family& family, std::int64_t sweep) {
  mailbox_.set_sweeps(sweep, sweep);
  Clusters& clusters = *sites_->clusters();
  compute([&] { label(*sites_, stripe_.owned(), sweep); });
  clusters.settle(merge_outlines(mailbox_, family, clusters.outline(stripe_)));
  compute([&] { paint(*sites_); });
}

// The local half-sweeps of the sweeps `first` to `last`, without the latter. A late measurement
// takes one more step, which the next order begins with too. So that no two exchanges have the same
// number, that counts the order's first sweep as well.
void Worker::run_epochs(const Sweep& order, std::int64_t first, std::int64_t last, Sums& series) {
  const std::int64_t end =
      plan().half_sweeps() * last + (plan().measures_late && is_measured(last) ? 1 : 0);
  stripe_.set_halo(order.depth);
  for (std::int64_t h = plan().half_sweeps() * first; h < end && !stripe_.owned().empty();
       h += order.depth) {
    const std::int64_t depth = std::min(order.depth, end - h);
    mailbox_.set_sweeps(h / plan().half_sweeps(), (h + depth - 1) / plan().half_sweeps());
    tell_if_behind();
    if (patience_.has_run_out()) mailbox_.poll();
    const Leave* leave = mailbox_.peek<Leave>();
    leave != nullptr&& order.first >= leave->from ? depart(h + order.first, depth)
                                                  : run_epoch(order, h, depth, series);
  }
}

void Worker::run_epoch(const Sweep& order, std::int64_t half_sweep, std::int64_t depth,
                       Sums& series) {
  const std::int64_t per_sweep = plan().half_sweeps();
  Epoch epoch{stripe_.owned(), depth};
  const auto measure = [&](Rows rows, std::int64_t halves, Share share) {
    const std::int64_t sweeps = halves / per_sweep;
    const Rows own = rows.within(stripe_.owned());
    if (halves % per_sweep != 0 || sweeps == order.first || !is_measured(sweeps) || own.empty())
      return;
    const std::int64_t index = measurements_after(sweeps) - measurements_after(order.first) - 1;
    sites_->measure(own, share, sweeps, std::span(series).subspan(index * setup_.model.sums));
  };
  const auto advance = [&](Rows rows, std::int64_t step) {
    const std::int64_t h = half_sweep + step;
    if (plan().measures_late) measure(rows, h, Share::late);
    if (h == per_sweep * (order.first + order.count)) return;
    if (plan().local_sweeps > 0) update(*sites_, rows, h);
    measure(rows, h + 1, Share::early);
  };

  HaloExchange exchange = send_edges(half_sweep + order.first, depth);

  // Whole rows in one call are quicker than the interior and two edges. So a stripe that is one
  // band goes on with its interior only until both halos seem to be in.
  const std::int64_t band = band_rows(stripe_.lattice().row_bytes());
  const bool is_one_band = stripe_.owned().count() <= band;
  while (epoch.steps_done < depth && !(is_one_band && mailbox_.holds_from_workers(2))) {
    const std::int64_t end = is_one_band ? std::min(depth, 2 * epoch.steps_done + 1) : depth;
    compute([&] { epoch.for_interior(end, band, advance); });
  }
  await_halos(exchange);
  compute([&] { epoch.for_edges(stripe_.owned(), advance); });
}

// A lone worker whose lattice stays in the cache gains nothing from epochs. It copies its own
// edges, and so repeats no update and reads no clock between two half-sweeps.
void Worker::sweep_alone(const Sweep& order, Sums& series) {
  const Rows rows = stripe_.owned();
  const std::int64_t halves = 2 * plan().local_sweeps;
  mailbox_.set_sweeps(order.first, order.first + order.count - 1);
  stripe_.set_halo(1);
  for (const int colour : {0, 1}) stripe_.wrap(colour);
  std::int64_t next_measured = (measurements_after(order.first) + 1) * setup_.measure_every;
  std::span sums(series);
  compute([&] {
    for (std::int64_t sweep = order.first; sweep < order.first + order.count; ++sweep) {
      if (plan().has_clusters) {
        label(*sites_, rows, sweep);
        sites_->clusters()->close_ring(stripe_);
        paint(*sites_);
        for (const int colour : {0, 1}) stripe_.wrap(colour);
      }
      for (std::int64_t h = halves * sweep; h < halves * (sweep + 1); ++h) {
        update(*sites_, rows, h);
        stripe_.wrap(static_cast<int>(h & 1));
      }
      if (sweep + 1 != next_measured) continue;
      sites_->measure(rows, Share::all, sweep + 1, sums);
      sums = sums.subspan(setup_.model.sums);
      next_measured += setup_.measure_every;
    }
  });
}

// The jobs grow until reading the clocks no longer counts. A node may be so slow that one whole
// band would outlast the probe.
void Worker::obey(const Probe& probe) {
  const Lattice& lattice = stripe_.lattice();
  const std::int64_t band = std::min(lattice.height, band_rows(plan().row_bytes(lattice)));
  const Rows with_ghosts{-1, band + 1};
  std::unique_ptr<Sites> scratch = make_sites(with_ghosts);
  const auto sweep = [&](Rows some, std::int64_t number) {
    Sums sums(setup_.model.sums);
    if (plan().has_clusters) label(*scratch, some, number);
    if (plan().has_clusters) paint(*scratch);
    for (std::int64_t h = 0; h < 2 * plan().local_sweeps; ++h) update(*scratch, some, h);
    if (setup_.measure_every == 1) scratch->measure(some, Share::all, number, sums);
  };
  timesheet_.take();
  emulation_.begin_order();
  const double start = wall_seconds();
  std::int64_t rows = 1;  // in one job
  do {
    const double job_start = wall_seconds();
    compute([&] {
      for (std::int64_t done = 0; done < rows; done += band) {
        try {
          sweep({0, std::min(band, rows)}, done);
        } catch (const ModelFault&) {  // the run itself will meet it, and can tell in which sweep
          scratch = make_sites(with_ghosts);
          count_work({0, 1}, 1);
        }
      }
    });
    if (wall_seconds() - job_start < probe.seconds / 16) rows *= 2;
  } while (wall_seconds() - start < probe.seconds && !mailbox_.has_order());
  mailbox_.tell_host(Probed{timesheet_.take(), lattice});
}

void Worker::update(Sites& sites, Rows rows, std::int64_t half_sweep) {
  sites.update(rows, half_sweep);
  count_work(rows, 0.5);
}

void Worker::label(Sites& sites, Rows rows, std::int64_t sweep) {
  Clusters& clusters = *sites.clusters();
  clusters.begin(rows, sweep);
  clusters.for_bands([&](Rows band) {
    clusters.label(sites.stripe(), band);
    count_work(band, labelling_share * SweepPlan::cost_of_clusters);
  });
}

void Worker::paint(Sites& sites) {
  Clusters& clusters = *sites.clusters();
  clusters.for_bands([&](Rows band) {
    clusters.paint(sites.stripe(), band);
    count_work(band, (1 - labelling_share) * SweepPlan::cost_of_clusters);
  });
}

// The `cost` is in local sweeps. It polls now and then, so that even the longest job notices Stop.
void Worker::count_work(Rows rows, double cost) {
  const double work = cost * static_cast<double>(rows.count());
  work_in_hand_ += work * sweeps_per_cost_;
  updates_since_look_ +=
      work * static_cast<double>(stripe_.lattice().width) * (code_ != nullptr ? users_slowness : 1);
  if (updates_since_look_ < updates_between_looks) return;
  updates_since_look_ = 0;
  if (const double now = wall_seconds(); now > next_poll_) {
    tell_if_behind();
    mailbox_.poll();
    next_poll_ = now + poll_seconds;
    if (const double seconds = courtesy_.pause();
        seconds > 0 && mailbox_.peek<Leave>() == nullptr) {
      timesheet_.count_as_queued(seconds);
      sleep(seconds);
      next_poll_ += seconds;
    }
  }
}

void Worker::sleep(double seconds) {
  for (const double end = wall_seconds() + seconds; wall_seconds() < end; tell_if_behind())
    mailbox_.sleep(std::min(end, patience_.next_look()) - wall_seconds());
}

void Worker::tell_if_behind() {
  const double now = wall_seconds();
  if (now < patience_.next_look()) return;
  const Times so_far = timesheet_.so_far(work_in_hand_);
  if (const std::optional<Behind> behind = patience_.look(so_far, now)) mailbox_.tell_host(*behind);
}

bool Worker::is_measured(std::int64_t sweeps) const {
  return setup_.measure_every > 0 && sweeps % setup_.measure_every == 0;
}

std::int64_t Worker::measurements_after(std::int64_t sweeps) const {
  return setup_.measure_every == 0 ? 0 : sweeps / setup_.measure_every;
}

}  // namespace ising
