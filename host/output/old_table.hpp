// The file that a scan's table is about to replace. Rows that the scan does not give again may have
// taken days, so they are kept under another name.
#pragma once

#include <set>

#include "host/output/job_parameters.hpp"

namespace ising {

// The first fields of a point's row, which say which point it is.
std::string point_key(const Physics& physics);

class OldTable {
 public:
  explicit OldTable(std::string name);

  void gets_again(const std::string& row) { rows_.erase(row); }

  // Copies the file, unless all its rows are given again already. Throws if it cannot.
  void keep(const JobParameters& settings);

  // At the end of the scan: removes the copy if a new table that `is_whole` has all its rows.
  void settle(bool is_whole);

 private:
  void tell();

  std::string name_;
  std::string copy_;  // until the user has been told of it
  std::set<std::string> rows_;
  bool is_table_ = true;
};

}  // namespace ising
