// Hostfiles and config files as people save them, with any system's line ends.
#pragma once

#include <filesystem>
#include <fstream>
#include <functional>
#include <sstream>
#include <string>
#include <string_view>

#include "host/support/exit_status.hpp"

namespace ising {

constexpr std::size_t most_text_bytes = 1'000'000;

// Throws BadInput if the file cannot be read or is too large. `option` named it.
std::string read_small_file(const std::string& option, const std::string& name);

struct Line {
  std::string where;  // "FILE:12"
  std::string text;   // trimmed, and without its comment
};

// Calls `read` for the lines that say anything; a BadValue from it becomes that line's fault. Gives
// up on a file with too many faults. A comment runs from a # at the start or after a blank, outside
// quotes, to the end of the line.
void for_each_line(std::string_view bytes, const std::string& name, Faults& faults,
                   const std::function<void(const Line&)>& read);

// All of a small file; empty if it cannot be read.
inline std::string file_text(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

}  // namespace ising
