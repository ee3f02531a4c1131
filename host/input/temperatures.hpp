// The values of --temperature and --scan.
#pragma once

#include <string>
#include <vector>

namespace ising {

// `critical` is the value of that word, or NaN. Throws BadValue.
double parse_temperature(const std::string& text, double critical);

// A list of values and of ranges FROM:TO:STEP. Throws BadValue.
std::vector<double> parse_scan(const std::string& text, double critical);

// For a list that parse_scan() takes: a remark if it begins like 2,27, or else nothing.
std::string doubt_about_scan(const std::string& text);

}  // namespace ising
