// The closing report, for people.
#pragma once

#include <string>

#include "host/output/run_result.hpp"

namespace ising {

std::string closing_report(const Settings& settings, const Result& result);

}  // namespace ising
