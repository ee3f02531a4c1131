#include "worker/worker.hpp"

#include <stdexcept>

#include "common/clocks.hpp"
#include "worker/sounding.hpp"
#include "worker/stripes/epoch.hpp"

namespace ising {
namespace {

constexpr std::int64_t band_bytes = 256 << 10;  // stays in any level-2 cache
constexpr double poll_seconds = 0.002;
constexpr std::int64_t sites_between_looks = 1 << 20;  // at the clock, to see if a poll is due

std::int64_t band_rows(const Lattice& lattice) {
  return std::max<std::int64_t>(4, band_bytes / lattice.row_bytes());
}

State state_of(double Times::*account, bool has_rows) {
  if (account == &Times::resizing) return State::resizing;
  if (!has_rows) return State::parked;
  if (account == &Times::computing) return State::computing;
  return account == &Times::exchanging ? State::exchanging : State::idle;
}

}  // namespace

Worker::Worker(Mailbox& mailbox, const Setup& setup, Load& load, Emulation& emulation)
    : mailbox_(mailbox),
      setup_(setup),
      stripe_(setup.model, setup.rows, [&] { mailbox.poll(); }),
      kernel_(make_kernel(setup.kernel, setup.model)),
      load_(load),
      emulation_(emulation),
      timesheet_([this](double Times::*account) {
        mailbox_.note_spell(state_of(account, !stripe_.owned().empty()));
      }) {}

Setup Worker::serve() {
  for (;;) {
    mailbox_.flush_trace();
    const Message order = mailbox_.next_order();
    if (const auto* setup = std::get_if<Setup>(&order)) return *setup;
    timesheet_.book(&Times::idle);
    if (!sweeping_ || stripe_.owned().empty()) timesheet_.take();
    std::visit(
        [this](const auto& any) {
          if constexpr (requires { this->obey(any); }) {
            obey(any);
          } else {
            throw std::logic_error(std::string("unexpected message: ") + any.name);
          }
        },
        order);
  }
}

void Worker::obey(const Sweep& order) {
  const std::int64_t last = order.first + order.count;
  sweeping_ = true;
  patience_ = Patience(order, wall_seconds());
  std::vector<Totals> series(measurements_after(last) - measurements_after(order.first));
  if (order.neighbours.above == mailbox_.self() &&
      stripe_.owned().count() <= 4 * band_rows(stripe_.lattice())) {
    sweep_alone(order, series);
  } else {
    stripe_.set_halo(order.depth);
    for (std::int64_t h = 2 * order.first; h < 2 * last; h += order.depth) {
      const std::int64_t depth = std::min(order.depth, 2 * last - h);
      if (stripe_.owned().empty() || leave_if_told(order, h, depth)) break;
      run_epoch(order, h, depth, series);
    }
  }
  tell_if_behind();
  patience_ = {};
  timesheet_.count_exchanges(ceil_div(2 * order.count, order.depth));
  pvm::tend_routes();
  mailbox_.set_sweeps(last, last);
  mailbox_.tell_host(Report{timesheet_.take(), PackedSeries(series), peak_bytes_});
}

void Worker::run_epoch(const Sweep& order, std::int64_t half_sweep, std::int64_t depth,
                       std::vector<Totals>& series) {
  const Epoch epoch{stripe_.owned(), depth};
  const auto advance = [&](Rows rows, std::int64_t step) {
    update(stripe_, rows, half_sweep + step);
    const std::int64_t halves = half_sweep + step + 1;
    const Rows own = rows.within(stripe_.owned());
    if (setup_.measure_every > 0 && halves % (2 * setup_.measure_every) == 0 && !own.empty()) {
      const std::int64_t index = measurements_after(halves / 2) - measurements_after(order.first);
      series[index - 1] += kernel_->measure(stripe_, own);
    }
  };

  mailbox_.set_sweeps(half_sweep / 2, (half_sweep + depth - 1) / 2);
  HaloExchange exchange = send_halos(neighbours_after(handover_, order), half_sweep, depth);
  compute([&] { epoch.for_interior(band_rows(stripe_.lattice()), advance); });
  await_halos(exchange);
  compute([&] { epoch.for_edges(stripe_.owned(), advance); });
}

// The ghost rows go along, because a neighbour's new halo may reach into them.
bool Worker::leave_if_told(const Sweep& order, std::int64_t half_sweep, std::int64_t depth) {
  tell_if_behind();
  if (patience_.has_run_out()) mailbox_.poll();
  const Leave* told = mailbox_.peek<Leave>();
  if (told == nullptr || half_sweep < 2 * told->from) return false;
  const Leave leave = *told;
  mailbox_.set_sweeps(half_sweep / 2, half_sweep / 2);
  HaloExchange exchange(stripe_, half_sweep, depth);
  await_halos(exchange);
  exchange.hand_over(leave, mailbox_.self(), order.neighbours,
                     [&](Tid to, Message message) { mailbox_.send(to, std::move(message)); });
  left_in_resize_ = leave.resize;
  timesheet_.book(&Times::resizing);
  return true;
}

// "If there are not enough slices available on a node process to be sent, the node process waits
// for a message from a neighbour."
void Worker::obey(const Transfer::Order& order) {
  const auto [resize, sweep] =
      std::visit([](const auto& any) { return std::pair(any.resize, any.sweep); }, order);
  if (resize == left_in_resize_) return;
  mailbox_.set_sweeps(sweep, sweep);
  for (Transfer transfer(stripe_, order); !transfer.done();) {
    if (auto piece = transfer.next_piece()) {
      mailbox_.send(transfer.receiver(), std::move(*piece));
    } else {
      const auto wanted = [&](const Slices& slices) { return transfer.wants(slices); };
      transfer.attach(std::get<Slices>(mailbox_.take(wanted)));
    }
  }
  peak_bytes_ = peak_memory();
  timesheet_.book(&Times::resizing);
}

// A lone worker whose lattice stays in the cache gains nothing from epochs. It copies its own
// edges, and so repeats no update and reads no clock between two half-sweeps.
void Worker::sweep_alone(const Sweep& order, std::vector<Totals>& series) {
  mailbox_.set_sweeps(order.first, order.first + order.count - 1);
  stripe_.set_halo(1);
  for (const int colour : {0, 1}) stripe_.wrap(colour);
  std::int64_t next_measured = (measurements_after(order.first) + 1) * setup_.measure_every;
  auto totals = series.begin();
  compute([&] {
    for (std::int64_t sweep = order.first; sweep < order.first + order.count; ++sweep) {
      for (const int colour : {0, 1}) {
        update(stripe_, stripe_.owned(), 2 * sweep + colour);
        stripe_.wrap(colour);
      }
      if (sweep + 1 != next_measured) continue;
      *totals++ = kernel_->measure(stripe_, stripe_.owned());
      next_measured += setup_.measure_every;
    }
  });
}

void Worker::obey(const Conditions& conditions) {
  load_.set(conditions.busy_processes);
  emulation_.set(conditions);
}

// The jobs grow until reading the clocks no longer counts. A node may be so slow that one whole
// band would outlast the probe.
void Worker::obey(const Probe& probe) {
  const Lattice& lattice = stripe_.lattice();
  const std::int64_t band = std::min(lattice.height, band_rows(lattice));
  Spins scratch(setup_.model, {0, band});
  scratch.set_halo(1);
  timesheet_.take();
  const double start = wall_seconds();
  std::int64_t rows = 1;  // in one job
  do {
    const double job_start = wall_seconds();
    compute([&] {
      for (std::int64_t done = 0; done < rows; done += band) {
        const Rows some{0, std::min(band, rows)};
        for (const int colour : {0, 1}) update(scratch, some, colour);
        if (setup_.measure_every == 1) kernel_->measure(scratch, some);
      }
    });
    if (wall_seconds() - job_start < probe.seconds / 16) rows *= 2;
  } while (wall_seconds() - start < probe.seconds && !mailbox_.has_order());
  mailbox_.tell_host(Probed{timesheet_.take()});
}

void Worker::obey(const Sound& order) {
  bool is_complete = true;
  const Link link = sound([&](std::int64_t bytes) {
    const double start = wall_seconds();
    is_complete = mailbox_.ping(order.peer, bytes, stripe_.owned().empty());
    return wall_seconds() - start;
  });
  timesheet_.book(&Times::resizing);
  mailbox_.tell_host(Sounded{link, is_complete});
}

void Worker::obey(const Measure& order) {
  mailbox_.set_sweeps(order.sweep, order.sweep);
  stripe_.set_halo(1);
  HaloExchange exchange = send_halos(order.neighbours, 2 * order.sweep, 1);
  await_halos(exchange);
  timesheet_.book(&Times::exchanging);
  const Totals totals = kernel_->measure(stripe_, stripe_.owned());
  timesheet_.book(&Times::computing);
  mailbox_.tell_host(
      Measured{totals, peak_memory(), order.with_slices ? stripe_.read(stripe_.owned()) : Bytes()});
}

void Worker::obey(const Fetch& fetch) {
  sweeping_ = false;
  mailbox_.tell_host(Fetched{fetch.rows, stripe_.read(fetch.rows)});
}

void Worker::obey(const Restore& restore) {
  stripe_.write(restore.rows, restore.slices);
  mailbox_.tell_host(Restored{});
}

HaloExchange Worker::send_halos(Neighbours neighbours, std::int64_t half_sweep,
                                std::int64_t depth) {
  HaloExchange exchange(stripe_, half_sweep, depth);
  exchange.send_edges(neighbours, [&](Tid to, Halo halo) {
    to == mailbox_.self() ? exchange.attach(halo) : mailbox_.send(to, std::move(halo));
  });
  return exchange;
}

void Worker::await_halos(HaloExchange& exchange) {
  const auto wanted = [&](const auto& any) -> decltype(any.half_sweep > 0) {
    return exchange.wants(any);
  };
  while (!exchange.done()) {
    const Message message = mailbox_.take(wanted);
    if (const auto* handover = std::get_if<Handover>(&message)) {
      exchange.attach(handover_ = *handover);
    } else {
      exchange.attach(std::get<Halo>(message));
    }
  }
}

void Worker::tell_if_behind() {
  const double now = wall_seconds();
  if (now < patience_.next_look()) return;
  const Times so_far = timesheet_.so_far(0.5 * static_cast<double>(rows_updated_));
  if (const std::optional<Behind> behind = patience_.look(so_far, now)) mailbox_.tell_host(*behind);
}

std::int64_t Worker::measurements_after(std::int64_t sweeps) const {
  return setup_.measure_every == 0 ? 0 : sweeps / setup_.measure_every;
}

// Runs `job` on the computing account; the time before it goes to exchanging. An emulated slow
// workstation then sleeps.
void Worker::compute(auto job) {
  const double cpu_before = cpu_seconds();
  timesheet_.book(&Times::exchanging);
  job();
  const double cpu = cpu_seconds() - cpu_before;
  const double work = 0.5 * static_cast<double>(std::exchange(rows_updated_, 0));
  const double wall = timesheet_.book_computing(cpu, work);
  const double updates = work * static_cast<double>(stripe_.lattice().width);
  if (const double seconds = emulation_.sleep_after(updates, cpu, wall); seconds > 0) {
    for (const double end = wall_seconds() + seconds; wall_seconds() < end; tell_if_behind())
      mailbox_.sleep(std::min(end, patience_.next_look()) - wall_seconds());
    emulation_.slept(timesheet_.book(&Times::computing));
  }
}

// Polls now and then, so that even the longest epoch notices Stop.
void Worker::update(Spins& stripe, Rows rows, std::int64_t half_sweep) {
  kernel_->update(stripe, rows, half_sweep);
  rows_updated_ += rows.count();
  sites_since_look_ += rows.count() * stripe.lattice().width;
  if (sites_since_look_ < sites_between_looks) return;
  sites_since_look_ = 0;
  if (const double now = wall_seconds(); now > next_poll_) {
    tell_if_behind();
    mailbox_.poll();
    next_poll_ = now + poll_seconds;
  }
}

}  // namespace ising
