// What the two kinds of plot share.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <string>
#include <vector>

namespace ising {

// Series differ in their symbols too, so that they survive in grey.
constexpr const char* plot_style = R"(
set grid linetype 1 linecolor "#ebebeb" linewidth 0.6
set clip two
set tics scale 0.6
set format y "%g"
unset key
set linetype 1 linecolor "#0050a0" pointtype 7 pointsize 0.65*symbol
set linetype 2 linecolor "#c04000" pointtype 4 pointsize 0.75*symbol
set linetype 3 linecolor "#007040" pointtype 9 pointsize 0.85*symbol
set linetype 4 linecolor "#702090" pointtype 12 pointsize 0.95*symbol
set linetype 5 linecolor "#000000" pointtype 2 pointsize 0.75*symbol
set linetype 6 linecolor "#806000" pointtype 11 pointsize 0.85*symbol
set linetype 7 linecolor "#007080" pointtype 5 pointsize 0.6*symbol
set linetype 8 linecolor "#a00050" pointtype 8 pointsize 0.9*symbol
set linetype cycle 8
)";

// A user's text as a string of gnuplot's, in which no character has a meaning.
inline std::string gnuplot_text(const std::string& text) {
  std::string escaped;
  for (const unsigned char c : text)
    escaped += c > 127 || std::isalnum(c) != 0 ? std::string(1, static_cast<char>(c))
                                               : fmt::format("\\{:04o}", c);
  return '"' + escaped + "\" noenhanced";
}

// The range of an axis. gnuplot's own choice fails on data that are all missing or all equal.
class AxisRange {
 public:
  void take(double value) {
    if (!std::isfinite(value)) return;
    low_ = std::min(low_, value);
    high_ = std::max(high_, value);
  }

  double low() const { return low_ > high_ ? 0 : low_ - margin(); }
  double high() const { return low_ > high_ ? 1 : high_ + margin(); }
  std::string text() const { return fmt::format("[{}:{}]", low(), high()); }

  // For a logarithmic axis, if one would serve better.
  bool spans_decades() const { return low_ > 0 && high_ > 20 * low_; }

  // The commands for the y axis. gnuplot would label only powers of ten, which may be far apart.
  std::string linear_y() const {
    return "unset logscale y\nset ytics autofreq\nset yrange " + text();
  }
  std::string logarithmic_y() const {
    const double low = low_ / 1.4;
    const double high = high_ * 1.4;
    const double decades = std::log10(high / low);
    std::vector<double> tics;
    for (double power = std::floor(std::log10(low)); power < std::log10(high);
         power += std::ceil(decades / 10)) {
      for (const double digit : {1, 2, 5}) {
        if (digit == 1 || decades < 4) tics.push_back(digit * std::pow(10, power));
      }
    }
    return fmt::format("set logscale y\nset ytics ({:e})\nset yrange [{}:{}]", fmt::join(tics, ","),
                       low, high);
  }

 private:
  double margin() const {
    const double size = std::max(std::abs(low_), std::abs(high_));
    const double least = size > 0 ? 3e-5 * size : 1e-3;  // so that five digits tell the tics apart
    return std::max((high_ - low_) / 20, least);
  }

  double low_ = HUGE_VAL;
  double high_ = -HUGE_VAL;
};

}  // namespace ising
