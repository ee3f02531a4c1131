// CSV as in RFC 4180: any text can be a field.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace ising {

using CsvRow = std::map<std::string, std::string>;  // by the names in the first line

std::string csv_line(const std::vector<std::string>& fields);

// A last line without its newline was cut short, and is left out.
std::vector<CsvRow> parse_csv(const std::string& text);

}  // namespace ising
