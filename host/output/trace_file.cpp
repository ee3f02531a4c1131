#include "host/output/trace_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "common/clocks.hpp"

namespace ising {

TraceFile::TraceFile(std::string file_name, const LogEnd& kept)
    : file_name_(std::move(file_name)),
      kept_bytes_(kept.bytes),
      start_(calendar_seconds() - kept.number(0, 0)) {}

void TraceFile::open() {
  if (!file_) file_.emplace(file_name_, kept_bytes_).write(kept_bytes_ == 0 ? heading : "");
}

void TraceFile::add(Event event) {
  constexpr std::size_t most_waiting = 1 << 16;
  events_.push_back(std::move(event));
  if (file_ && events_.size() >= most_waiting) write_oldest(*file_, most_waiting / 2);
}

void TraceFile::finish() {
  if (!file_) return;
  write_oldest(*file_, events_.size());
  file_->finish();
}

void TraceFile::flush_reported() {
  if (!file_) return;
  std::ranges::stable_sort(events_, {}, &Event::time);
  const auto last = std::find_if(events_.rbegin(), events_.rend(),
                                 [](const Event& event) { return event.message == Report::name; });
  write_oldest(*file_, events_.rend() - last);
  file_->flush();
}

void TraceFile::write_oldest(OutputFile& file, std::size_t count) {
  const auto name_of = [](int number) { return number == 0 ? "host" : std::to_string(number); };
  std::ranges::stable_sort(events_, {}, &Event::time);
  for (const Event& e : std::span(events_).first(count)) {
    file.write(fmt::format("{:.6f},{},{},{},{},{},{}\n", e.time - start_, e.sweep, name_of(e.from),
                           name_of(e.to), e.message, e.rows, e.bytes));
  }
  events_.erase(events_.begin(), events_.begin() + static_cast<std::ptrdiff_t>(count));
}

}  // namespace ising
