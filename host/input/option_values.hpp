// The values of single options, from their text. Each function throws BadValue.
#pragma once

#include <string>
#include <vector>

#include "host/physics/parameters.hpp"

namespace ising {

Lattice parse_size(const std::string& text);
double parse_epsilon(const std::string& text);
double parse_slowdown(const std::string& text);
std::string parse_kernel(const std::string& text);
std::string parse_file_name(const std::string& text);
bool parse_switch(const std::string& text);

// Whatever is not a keyword names a picture.
Start parse_start(const std::string& text);

// A scan's lists. No entry may come twice, because its rows would be the same.
std::vector<Lattice> parse_sizes(const std::string& text);
void check_points(double count);
[[noreturn]] void refuse_repeated_entry(std::int64_t number);

}  // namespace ising
