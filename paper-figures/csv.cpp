#include "paper-figures/csv.hpp"

#include <stdexcept>
#include <utility>

namespace ising {

std::string csv_line(const std::vector<std::string>& fields) {
  std::string line;
  for (const std::string& field : fields) {
    const char* quote = field.find_first_of(",\"\r\n") == std::string::npos ? "" : "\"";
    line += quote;
    for (const char c : field) line.append(c == '"' ? 2 : 1, c);
    line += quote;
    line += &field == &fields.back() ? '\n' : ',';
  }
  return line;
}

std::vector<CsvRow> parse_csv(const std::string& text) {
  std::vector<CsvRow> rows;
  std::vector<std::string> names;
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"' && !(quoted && text[i + 1] == '"')) {
      quoted = !quoted;
    } else if (quoted || (c != ',' && c != '\n' && c != '\r')) {
      fields.back() += c;
      if (c == '"') ++i;
    } else if (c == ',') {
      fields.emplace_back();
    } else if (c == '\n' && names.empty()) {
      names = std::exchange(fields, {""});
    } else if (c == '\n') {
      if (fields.size() != names.size()) {
        throw std::runtime_error("row " + std::to_string(rows.size() + 1) +
                                 " does not fit the heading");
      }
      CsvRow& row = rows.emplace_back();
      for (std::size_t k = 0; k < names.size(); ++k) row[names[k]] = fields[k];
      fields = {""};
    }
  }
  return rows;
}

}  // namespace ising
