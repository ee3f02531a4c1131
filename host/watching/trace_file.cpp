#include "host/watching/trace_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

namespace ising {

void TraceFile::open(const std::string& name, const Mark& from) {
  file.emplace(name, from, heading);
  start_ -= from.number(0, 0);
}

void TraceFile::add(Event event) {
  constexpr std::size_t most_waiting = 1 << 16;
  events_.push_back(std::move(event));
  if (file && events_.size() >= most_waiting) write_oldest(most_waiting / 2);
}

void TraceFile::finish() {
  write_oldest(events_.size());
  if (file) file->finish();
}

void TraceFile::write_reported() {
  std::ranges::stable_sort(events_, {}, &Event::time);
  const auto last = std::find_if(events_.rbegin(), events_.rend(),
                                 [](const Event& event) { return event.message == Report::name; });
  write_oldest(events_.rend() - last);
}

void TraceFile::write_oldest(std::size_t count) {
  if (!file) return;
  const auto name_of = [](int number) { return number == 0 ? "host" : std::to_string(number); };
  std::ranges::stable_sort(events_, {}, &Event::time);
  for (const Event& e : std::span(events_).first(count)) {
    file->write(fmt::format("{:.6f},{},{},{},{},{},{}\n", e.time - start_, e.sweep, name_of(e.from),
                            name_of(e.to), e.message, e.rows, e.bytes));
  }
  events_.erase(events_.begin(), events_.begin() + static_cast<std::ptrdiff_t>(count));
}

}  // namespace ising
