#include "host/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "common/clocks.hpp"

namespace ising {

Trace::Trace(const std::string& file) : file_(file), start_(calendar_seconds()) {
  file_.write("seconds,sweep,from,to,message,rows,bytes\n");
}

void Trace::add(Event event) {
  constexpr std::size_t most_waiting = 1 << 16;
  events_.push_back(std::move(event));
  if (events_.size() == most_waiting) write_oldest(most_waiting / 2);
}

void Trace::flush() {
  write_oldest(events_.size());
  file_.flush();
}

void Trace::write_oldest(std::size_t count) {
  std::ranges::stable_sort(events_, {}, &Event::time);
  for (const Event& e : std::span(events_).first(count)) {
    file_.write(fmt::format("{:.6f},{},{},{},{},{},{}\n", e.time - start_, e.sweep, name_of(e.from),
                            name_of(e.to), e.message, e.rows, e.bytes));
  }
  events_.erase(events_.begin(), events_.begin() + static_cast<std::ptrdiff_t>(count));
}

std::string Trace::name_of(Tid task) const {
  const auto found = numbers_.find(task);
  return found == numbers_.end() ? "host" : std::to_string(found->second);
}

}  // namespace ising
