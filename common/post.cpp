#include "common/post.hpp"

#include <utility>

#include "common/clocks.hpp"
#include "common/wire.hpp"

namespace ising {
namespace {

int tag_of(const Message& message) { return static_cast<int>(message.index()); }

template <std::size_t index = 0>
std::optional<Message> blank_message(int tag) {
  if constexpr (index == std::variant_size_v<Message>) {
    return std::nullopt;
  } else {
    return tag == index ? Message(std::in_place_index<index>) : blank_message<index + 1>(tag);
  }
}

std::int64_t bytes_of(double /*number*/) { return 8; }
std::int64_t bytes_of(auto items) { return static_cast<std::int64_t>(items.size_bytes()); }

// The rows that a message carries or speaks of.
template <class M>
std::int64_t rows_of(const M& message) {
  if constexpr (std::is_base_of_v<Instruction, M>) return message.count;
  if constexpr (requires { message.rows; }) return message.rows.count();
  return 0;
}

}  // namespace

std::int64_t post(Tid to, Message message) {
  std::int64_t bytes = 0;
  pvm::begin_message();
  std::visit(Wire([&](auto item) {
               pvm::pack(item);
               bytes += bytes_of(item);
             }),
             message);
  pvm::send(to, tag_of(message));
  return bytes;
}

Event post_traced(Tid to, Message message, std::int64_t sweep) {
  Event event = std::visit(
      [&](const auto& m) {
        return Event{calendar_seconds(), sweep, pvm::self(), to, m.name, rows_of(m)};
      },
      message);
  event.bytes = post(to, std::move(message));
  return event;
}

Receipt Letter::receipt() const {
  return {calendar_seconds(), from, pvm::self(),
          std::visit([](const auto& any) { return any.name; }, message)};
}

std::optional<Letter> collect(double timeout_seconds) {
  const auto envelope = pvm::receive(timeout_seconds);
  if (!envelope) return std::nullopt;
  auto message = blank_message(envelope->tag);
  if (!message) return std::nullopt;  // some other program's
  std::visit(Wire([](auto&& item) { pvm::unpack(item); }), *message);
  return Letter{envelope->from, std::move(*message)};
}

void watch(Tid task) { pvm::notify_exit(task, tag_of(TaskExit{})); }

}  // namespace ising
