// How the programs end.
#pragma once

#include <functional>
#include <string>

namespace ising {

constexpr int exit_finished = 0;
constexpr int exit_failed = 1;
constexpr int exit_bad_input = 2;
constexpr int exit_stopped = 3;

// One line on standard error, after the program's name.
void say(const std::string& text);

// Runs `program`, and turns what it throws into messages and a status.
int exit_status_of(const std::function<int()>& program, const char* if_interrupted);

}  // namespace ising
