// A user's model, of which the host knows only what its file says.
#pragma once

#include <memory>

#include "host/physics/theory.hpp"

namespace ising {

// `code` is the compiled file. Throws BadValue.
std::unique_ptr<Theory> users_theory(const std::string& name, Bytes code);

}  // namespace ising
