// --series: each point's measurements in a file of its own, and the means over replicas.
//
// A job may have more runs under way than it may open files, so one is open at a time.
#pragma once

#include <set>

#include "host/output/job_parameters.hpp"
#include "host/support/growing_file.hpp"

namespace ising {

class Series {
 public:
  // The files go on from their `marks`, and keep those up to date.
  Series(std::string name, const JobParameters& job, Marks& marks);

  void add(std::int64_t point, std::int64_t sweep, const Values& values);
  GrowingFile& file_of(std::int64_t point);  // which it makes, if need be
  void catch_up(bool to_disk);
  void finish(const Results& finished);

 private:
  std::string key(std::int64_t point) const { return "series" + job_.label(point); }
  void write_means(const std::string& name, const std::vector<Mark>& replicas) const;

  std::string name_;
  const JobParameters& job_;
  Marks& marks_;
  std::vector<std::int64_t> last_sweeps_;  // that each point's file has
  std::optional<GrowingFile> file_;
  std::int64_t point_ = 0;  // of that
  std::set<std::int64_t> unsynced_;
};

}  // namespace ising
