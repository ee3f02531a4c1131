// --trace: every message of a run, as CSV in the order of sending.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "common/messages.hpp"
#include "host/support/output_file.hpp"

namespace ising {

class Trace {
 public:
  explicit Trace(std::string file_name);

  // Replaces the file, once. Events from before wait in memory.
  void open();

  // Says who is who. Any other task is the host.
  void name_worker(Tid task, int number) { numbers_[task] = number; }

  void add(Event event);
  void flush();

 private:
  void write_oldest(OutputFile& file, std::size_t count);
  std::string name_of(Tid task) const;

  std::string file_name_;
  std::optional<OutputFile> file_;
  double start_;
  std::map<Tid, int> numbers_;
  std::vector<Event> events_;  // workers tell of theirs late, so these wait to be sorted
};

}  // namespace ising
