#include "worker/worker.hpp"

#include <stdexcept>

#include "common/clocks.hpp"
#include "common/computer.hpp"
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
  std::vector<Totals> series(measurements_after(last) - measurements_after(order.first));
  if (order.neighbours.above == mailbox_.self() &&
      stripe_.owned().count() <= 4 * band_rows(stripe_.lattice())) {
    sweep_alone(order, series);
  } else {
    stripe_.set_halo(order.depth);
    for (std::int64_t h = 2 * order.first; h < 2 * last; h += order.depth) {
      run_epoch(order, h, std::min(order.depth, 2 * last - h), series);
    }
  }
  timesheet_.count_exchanges(ceil_div(2 * order.count, order.depth));
  pvm::tend_routes();
  mailbox_.set_sweeps(last, last);
  mailbox_.tell_host(Report{timesheet_.take(), PackedSeries(series)});
}

void Worker::run_epoch(const Sweep& order, std::int64_t half_sweep, std::int64_t depth,
                       std::vector<Totals>& series) {
  const Epoch epoch{stripe_.owned(), depth};
  const auto advance = [&](Rows rows, std::int64_t step) {
    update(stripe_, rows, half_sweep + step);
    const std::int64_t halves = half_sweep + step + 1;
    const Rows own = rows.within(epoch.owned);
    if (setup_.measure_every > 0 && halves % (2 * setup_.measure_every) == 0 && !own.empty()) {
      const std::int64_t index = measurements_after(halves / 2) - measurements_after(order.first);
      series[index - 1] += kernel_->measure(stripe_, own);
    }
  };

  mailbox_.set_sweeps(half_sweep / 2, (half_sweep + depth - 1) / 2);
  HaloExchange exchange = send_halos(order.neighbours, half_sweep, depth);
  compute([&] { epoch.for_interior(band_rows(stripe_.lattice()), advance); });
  await_halos(exchange);
  compute([&] { epoch.for_edges(advance); });
}

// "If there are not enough slices available on a node process to be sent, the node process waits
// for a message from a neighbour."
void Worker::obey(const Transfer::Order& order) {
  const std::int64_t sweep = std::visit([](const auto& any) { return any.sweep; }, order);
  mailbox_.set_sweeps(sweep, sweep);
  for (Transfer transfer(stripe_, order); !transfer.done();) {
    if (auto piece = transfer.next_piece()) {
      mailbox_.send(transfer.receiver(), std::move(*piece));
    } else {
      transfer.attach(mailbox_.take<Slices>([&](const Slices& s) { return transfer.wants(s); }));
    }
  }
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

void Worker::obey(const Probe& probe) {
  const Lattice& lattice = stripe_.lattice();
  Spins scratch(setup_.model, {0, std::min(lattice.height, band_rows(lattice))});
  scratch.set_halo(1);
  timesheet_.take();
  const double end = wall_seconds() + probe.seconds;
  for (std::int64_t h = 0; h == 0 || wall_seconds() < end; ++h) {
    compute([&] {
      update(scratch, scratch.owned(), h);
      if (setup_.measure_every == 1 && h % 2 == 1) kernel_->measure(scratch, scratch.owned());
    });
  }
  mailbox_.tell_host(Probed{timesheet_.take()});
}

void Worker::obey(const Measure& order) {
  Totals totals;
  mailbox_.set_sweeps(order.sweep, order.sweep);
  if (!stripe_.owned().empty()) {
    stripe_.set_halo(1);
    await_halos(send_halos(order.neighbours, 2 * order.sweep, 1));
    timesheet_.book(&Times::exchanging);
    totals = kernel_->measure(stripe_, stripe_.owned());
    timesheet_.book(&Times::computing);
  }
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

void Worker::await_halos(HaloExchange exchange) {
  const auto wanted = [&](const Halo& halo) { return exchange.wants(halo); };
  while (!exchange.done()) exchange.attach(mailbox_.take<Halo>(wanted));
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
    mailbox_.sleep(seconds);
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
    mailbox_.poll();
    next_poll_ = now + poll_seconds;
  }
}

}  // namespace ising
