// The values of single options, from their text. Each function throws BadValue.
#pragma once

#include <string>
#include <vector>

#include "host/physics/parameters.hpp"
#include "host/support/values.hpp"

namespace ising {

Lattice parse_size(const std::string& text, const Theory& theory);
double parse_epsilon(const std::string& text);
double parse_slowdown(const std::string& text);
std::string parse_kernel(const std::string& text);
std::string parse_file_name(const std::string& text);
bool parse_switch(const std::string& text);
double parse_seconds(const std::string& text, double least);
void check_ending(const std::string& name, const std::vector<const char*>& endings);
std::vector<Target> parse_targets(const std::string& text, const Theory& theory);

// Nothing for "auto", and otherwise from 1.
std::optional<std::int64_t> parse_auto_or_count(const std::string& text, std::int64_t most);

template <class Enum>
Enum parse_one_of(const std::string& text, std::span<const char* const> names) {
  return static_cast<Enum>(parse_choice(lowered(text), names));
}

// Whatever is not a keyword names a picture.
Start parse_start(const std::string& text);

// A scan's lists. No entry may come twice, because its rows would be the same.
std::vector<Lattice> parse_sizes(const std::string& text, const Theory& theory);
void check_points(double count);
[[noreturn]] void refuse_repeated_entry(std::int64_t number);

}  // namespace ising
