// The values of --temperature and --scan, and the habits with which people mistype them.
#pragma once

#include <string>
#include <vector>

namespace ising {

// Throws BadValue.
double parse_temperature(const std::string& text);

// A list of values and of ranges FROM:TO:STEP. Throws BadValue, with what was probably meant.
std::vector<double> parse_scan(const std::string& text);

// For a list that parse_scan() takes: why another one was probably meant, or else nothing.
std::string doubt_about_scan(const std::string& text);

}  // namespace ising
