// --trace: every message of a run, as CSV in the order of sending.
#pragma once

#include <optional>
#include <vector>

#include "common/messages.hpp"
#include "host/output/log_end.hpp"
#include "host/support/output_file.hpp"

namespace ising {

class TraceFile {
 public:
  static constexpr std::string_view heading = "seconds,sweep,from,to,message,rows,bytes\n";

  // Its clock goes on from the last row that is `kept`.
  TraceFile(std::string file_name, const LogEnd& kept);

  // Starts on the file, once. Events from before wait in memory.
  void open();

  // Workers are numbered from 1, and the host is 0.
  void add(Event event);
  void finish();

  // Writes all up to the last report. Workers may not yet have told of what they sent since.
  void flush_reported();

 private:
  void write_oldest(OutputFile& file, std::size_t count);

  std::string file_name_;
  std::int64_t kept_bytes_;
  std::optional<OutputFile> file_;
  double start_;
  std::vector<Event> events_;  // workers tell of theirs late, so these wait to be sorted
};

}  // namespace ising
