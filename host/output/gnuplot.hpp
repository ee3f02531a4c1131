// gnuplot, as a function from a script to the bytes of a picture.
#pragma once

#include <string>

namespace ising {

struct Inches {
  double width = 0;
  double height = 0;
};

// Only the ending of `name` is used, for the format. Throws
// std::runtime_error with the cause and the cure. The script should scale its symbols by `symbol`.
std::string drawn_by_gnuplot(const std::string& name, Inches size, const std::string& script);

}  // namespace ising
