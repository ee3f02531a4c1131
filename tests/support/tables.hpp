// The tables of known answers in tests/data. Tests run from the top of the source tree.
#pragma once

#include <stdexcept>

#include "host/support/text_file.hpp"
#include "paper-figures/csv.hpp"

namespace ising {

inline std::vector<CsvRow> table(const std::string& name) {
  auto rows = parse_csv(file_text("tests/data/" + name));
  if (rows.empty()) throw std::runtime_error("no tests/data/" + name + "; run from the top folder");
  return rows;
}

}  // namespace ising
