#pragma once

#include <cstdint>

namespace ising {

constexpr const char* version = "1.3";

// Goes up whenever a message changes. A host refuses workers that speak another.
constexpr std::int32_t protocol_version = 8;

}  // namespace ising
