#include "host/output/trace_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "common/clocks.hpp"

namespace ising {

TraceFile::TraceFile(std::string file_name)
    : file_name_(std::move(file_name)), start_(calendar_seconds()) {}

void TraceFile::open() {
  if (!file_) file_.emplace(file_name_).write("seconds,sweep,from,to,message,rows,bytes\n");
}

void TraceFile::add(Event event) {
  constexpr std::size_t most_waiting = 1 << 16;
  events_.push_back(std::move(event));
  if (file_ && events_.size() >= most_waiting) write_oldest(*file_, most_waiting / 2);
}

void TraceFile::flush() {
  if (!file_) return;
  write_oldest(*file_, events_.size());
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
