// A scan's two tables: one for people, and the CSV of --table. Both keep the order of the points,
// so a row waits for those before it.
#pragma once

#include "host/output/job_parameters.hpp"
#include "host/output/warnings.hpp"
#include "host/support/growing_file.hpp"

namespace ising {

// The table for people, of a job that may be under way.
std::string table_so_far(const PointList& job, const Results& rows);

class ScanTable {
 public:
  // Writes the headings, and the rows of `results` whose turn has come. `print` takes the text for
  // people. `file` may be empty.
  ScanTable(const JobParameters& settings, const Results& results, const std::string& file,
            std::function<void(const std::string&)> print);

  // Adds the rows of any new results.
  void catch_up();

  // Writes those. A failure waits for finish(), and costs no work.
  void flush(bool is_last = false);

  void note(Marks& marks);

  // Writes the other rows too, the closing lines, and each kind of warning once. Throws if any
  // write failed.
  void finish(const Performance& performance);

 private:
  struct WarnedRows {
    std::int64_t count = 0;
    std::int64_t worst = 0;  // the point that needs the most sweeps
  };

  void drop_old_if_repeated();
  void add(std::int64_t point);

  const JobParameters& settings_;
  const Results& results_;
  std::function<void(const std::string&)> print_;
  std::string old_;  // a copy of the file as it was, while that has rows that are not given again
  std::optional<GrowingFile> file_;
  std::int64_t next_ = 0;
  std::string text_;  // these two are still to be written
  std::string csv_;
  std::map<std::string, WarnedRows> warned_;  // by catchword
  std::string failure_;
};

}  // namespace ising
