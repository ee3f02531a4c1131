// --trace: every message of a run, as CSV in the order of sending.
#pragma once

#include <optional>
#include <vector>

#include "common/messages.hpp"
#include "host/support/output_file.hpp"

namespace ising {

class TraceFile {
 public:
  explicit TraceFile(std::string file_name);

  // Replaces the file, once. Events from before wait in memory.
  void open();

  // Workers are numbered from 1, and the host is 0.
  void add(Event event);
  void flush();

 private:
  void write_oldest(OutputFile& file, std::size_t count);

  std::string file_name_;
  std::optional<OutputFile> file_;
  double start_;
  std::vector<Event> events_;  // workers tell of theirs late, so these wait to be sorted
};

}  // namespace ising
