#include "worker/worker.hpp"

#include <stdexcept>

#include "common/clocks.hpp"
#include "worker/sounding.hpp"
#include "worker/stripes/departure.hpp"

namespace ising {
namespace {

State state_of(double Times::*account, bool has_rows) {
  if (account == &Times::resizing) return State::resizing;
  if (!has_rows) return State::parked;
  if (account == &Times::computing) return State::computing;
  return account == &Times::exchanging ? State::exchanging : State::idle;
}

// Calls attach(message) for each halo and handover that `exchange` wants, until it is done.
void complete(Mailbox& mailbox, const auto& exchange, auto attach) {
  const auto wanted = [&](const auto& any) -> decltype(exchange.wants(any)) {
    return exchange.wants(any);
  };
  while (!exchange.done()) {
    const Message message = mailbox.take(wanted);
    const auto* handover = std::get_if<Handover>(&message);
    handover != nullptr ? attach(*handover) : attach(std::get<Halo>(message));
  }
}

}  // namespace

Worker::Worker(Mailbox& mailbox, const Setup& setup, LoadedModel* code, Load& load,
               Emulation& emulation, Courtesy& courtesy)
    : mailbox_(mailbox),
      setup_(setup),
      code_(code),
      load_(load),
      emulation_(emulation),
      courtesy_(courtesy),
      timesheet_([this](double Times::*account) {
        mailbox_.note_spell(state_of(account, !stripe_.owned().empty()));
      }) {}

std::unique_ptr<Sites> Worker::make_sites(Rows rows) {
  const auto poll = [&] { mailbox_.poll(); };
  return code_ != nullptr ? users_sites(setup_.model, rows, setup_.kernel, poll, *code_)
                          : ising_sites(setup_.model, rows, setup_.kernel, poll);
}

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

// "If there are not enough slices available on a node process to be sent, the node process waits
// for a message from a neighbour."
void Worker::obey(const Transfer::Order& order) {
  const std::int64_t sweep = std::visit([](const auto& any) { return any.sweep; }, order);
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

void Worker::obey(const Conditions& conditions) {
  load_.set(conditions.busy_processes);
  emulation_.set(conditions);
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

void Worker::obey(const Tally& order) {
  mailbox_.set_sweeps(order.sweep, order.sweep);
  stripe_.set_halo(1);
  neighbours_ = order.neighbours;
  HaloExchange exchange = send_edges((plan().half_sweeps() + 1) * order.sweep, 1);
  await_halos(exchange);
  timesheet_.book(&Times::exchanging);
  Sums sums(setup_.model.sums);
  sites_->measure(stripe_.owned(), Share::all, order.sweep, sums);
  timesheet_.book(&Times::computing);
  mailbox_.tell_host(Tallied{PackedSeries(sums), peak_memory(),
                             order.with_slices ? stripe_.read(stripe_.owned()) : Bytes()});
}

void Worker::obey(const Fetch& fetch) {
  sweeping_ = false;
  mailbox_.tell_host(Fetched{fetch.rows, stripe_.read(fetch.rows)});
}

void Worker::obey(const Restore& restore) {
  stripe_.write(restore.rows, restore.slices);
  mailbox_.tell_host(Restored{});
}

HaloExchange Worker::send_edges(std::int64_t half_sweep, std::int64_t depth) {
  HaloExchange exchange(stripe_, neighbours_, half_sweep, depth);
  exchange.send_edges([&](Tid to, Halo halo) {
    to == mailbox_.self() ? exchange.attach(halo) : mailbox_.send(to, std::move(halo));
  });
  return exchange;
}

void Worker::await_halos(HaloExchange& exchange) {
  complete(mailbox_, exchange, [&](const auto& message) { exchange.attach(message); });
}

void Worker::depart(std::int64_t half_sweep, std::int64_t depth) {
  Departure departure(stripe_, neighbours_, half_sweep, depth);
  const auto send = [&](Tid to, Message message) { mailbox_.send(to, std::move(message)); };
  complete(mailbox_, departure, [&](const auto& message) { departure.attach(message, send); });
  timesheet_.book(&Times::resizing);
}

}  // namespace ising
