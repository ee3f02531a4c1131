// --config: options as `name = value` lines.
#pragma once

#include <string_view>

#include "host/input/options.hpp"

namespace ising {

Options parse_config(std::string_view bytes, const std::string& name, Faults& faults);

}  // namespace ising
