// --trace: every message of a run, as CSV in the order of sending.
#pragma once

#include <optional>
#include <vector>

#include "common/clocks.hpp"
#include "common/messages.hpp"
#include "host/support/growing_file.hpp"

namespace ising {

class TraceFile {
 public:
  static constexpr std::string_view heading = "seconds,sweep,from,to,message,rows,bytes\n";

  // Its clock goes on from the mark's last row. Events from before wait in memory.
  void open(const std::string& name, const Mark& from);

  // Workers are numbered from 1, and the host is 0.
  void add(Event event);
  void finish();

  // Writes all up to the last report. Workers may not yet have told of what they sent since.
  void write_reported();

  std::optional<GrowingFile> file;

 private:
  void write_oldest(std::size_t count);

  double start_ = calendar_seconds();
  std::vector<Event> events_;  // workers tell of theirs late, so these wait to be sorted
};

}  // namespace ising
