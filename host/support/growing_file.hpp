// A CSV file that grows with a job, and that a resumed job goes on with.
#pragma once

#include <map>
#include <optional>

#include "host/support/output_file.hpp"
#include "host/support/values.hpp"

namespace ising {

// How far such a file had come at a save.
struct Mark {
  std::string path = {};
  Extent extent = {};
  std::string last_row = {};  // once the file has been checked, or in place of an extent
  bool copies_rest = false;   // what follows may not be this job's, so a copy is kept

  double number(std::size_t column, double otherwise) const;  // in that row
};

using Marks = std::map<std::string, Mark>;  // by option, with the label of any point

// The mark, checked, if the file holds what it describes. If it describes nothing, that is all
// whole rows after the heading, which may be the beginning of the file's own.
std::optional<Mark> find_mark(const std::string& name, const Mark& mark, std::string_view heading);

// Cuts the file back to the mark. A new file gets the heading.
class GrowingFile : public OutputFile {
 public:
  GrowingFile(const std::string& name, const Mark& from, std::string_view heading);

  // Flushes it, or syncs it, and then notes its mark. A pipe or a terminal has none.
  void catch_up(Marks& marks, const std::string& option, bool to_disk);
};

}  // namespace ising
