// What a scan writes: a table for people, --table and --json.
#pragma once

#include <map>
#include <set>

#include "host/output/run_result.hpp"
#include "host/support/output_file.hpp"

namespace ising {

// Of this invocation.
struct ScanPerformance {
  struct Worker {
    std::string node;
    std::int64_t points = 0;  // that it has finished alone
  };

  double seconds = 0;
  double updates = 0;
  std::int64_t points = 0;
  std::int64_t recoveries = 0;
  std::vector<Worker> workers;
  std::vector<Lateness> lateness;  // by worker

  void enlist(const Team& team);
  void add(const Performance& on_stripes);
  double mups() const { return seconds > 0 ? updates / seconds / 1e6 : 0; }
};

using ScanRows = std::map<std::int64_t, ScanRow>;

// A row, as the single run's parameters and result.
std::pair<RunParameters, RunResult> single_run(const RunParameters& settings, const ScanRow& row);

// Both tables keep the order of the points, so a row waits for those before it.
class ScanTables {
 public:
  // `print` takes the text for people. `file` may be empty.
  ScanTables(const RunParameters& settings, std::string file,
             std::function<void(const std::string&)> print)
      : settings_(settings), file_name_(std::move(file)), print_(std::move(print)) {}

  // Writes the headings, once. So a scan that fails to start leaves an old table alone.
  void begin();

  // Writes the rows whose turn has come. A failure to write waits for finish(), and costs no work.
  void catch_up(const ScanRows& rows);

  // Writes the other rows too, the closing lines, and each warning once. Throws if any write
  // failed.
  void finish(const ScanRows& rows, const ScanPerformance& performance);

 private:
  void add(const ScanRow& row);
  void write(const std::string& text, const std::string& csv);

  const RunParameters& settings_;
  std::string file_name_;
  std::function<void(const std::string&)> print_;
  std::optional<OutputFile> file_;
  bool begun_ = false;
  std::int64_t next_ = 0;
  std::map<std::string, std::int64_t> warnings_;  // with the number of their rows
  std::string failure_;
};

std::string scan_json(const RunParameters& settings, const ScanRows& rows,
                      const ScanPerformance& performance);

}  // namespace ising
