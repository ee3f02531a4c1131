#include "host/output/frames.hpp"

#include <fmt/format.h>

#include <charconv>

#include "host/support/one_writer.hpp"

namespace ising {

namespace fs = std::filesystem;

Frames::Frames(const std::string& snapshot, std::int64_t every, std::int64_t sweeps)
    : stem_(snapshot.substr(0, snapshot.size() - 4)),
      ending_(snapshot.substr(stem_.size())),
      every_(every),
      sweeps_(sweeps),
      digits_(std::max(least_digits, static_cast<int>(std::to_string(sweeps).size()))) {}

std::string Frames::name(std::int64_t sweep, int digits) const {
  return fmt::format("{}-{:0{}}{}", stem_, sweep, digits, ending_);
}

bool Frames::would_write(const std::string& file) const {
  std::int64_t sweep = 0;
  std::from_chars(file.data() + (file.rfind('-') + 1), file.data() + file.size(), sweep);
  return sweep > 0 && sweep <= sweeps_ && is_due(sweep) && same_file(file, name(sweep));
}

// The film may have begun at any of them, so it goes back until one is missing.
void Frames::widen_names(std::int64_t sweep) const {
  std::error_code error;
  for (std::int64_t at = sweep / every_ * every_; at > 0; at -= every_) {
    for (int digits = least_digits; digits < digits_ && !fs::exists(name(at), error); ++digits)
      fs::rename(name(at, digits), name(at), error);
    if (!fs::exists(name(at), error)) return;
  }
}

}  // namespace ising
