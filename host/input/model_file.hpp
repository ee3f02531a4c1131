// --model: from a C file to what the host knows of its model.
#pragma once

#include <memory>
#include <optional>

#include "host/physics/theory.hpp"

namespace ising {

struct ModelFile {
  std::string place;           // its whole path, or an example's name
  std::uint32_t checksum = 0;  // of its text, and of any files of the user's that it includes
  std::unique_ptr<Theory> theory;
};

// `file` is a path or an example's name, and `name` stands for it in messages. With a `checksum`,
// none of its code runs unless it has that one. Throws BadValue.
ModelFile compile_model(const std::string& file, const std::string& name,
                        std::optional<std::uint32_t> checksum = {});

// Whether a checkpoint may choose this place. It could come from anyone, and name any file.
bool is_own_model(const std::string& place);

}  // namespace ising
