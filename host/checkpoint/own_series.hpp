// Which series file is a checkpoint's own, after files have been moved or copied.
#pragma once

#include <filesystem>

#include "host/checkpoint/checkpoint_header.hpp"

namespace ising {

// A checkpoint's header, and the whole path of its file.
struct SavedRun {
  CheckpointHeader header;
  std::filesystem::path file;
};

// The place that lies to the checkpoint as its series did. Version 1 cannot tell.
std::filesystem::path moved_place_of_series(const SavedRun& run);

// The files that could be its series, likeliest first: those that lie to the checkpoint as the
// series did, and last the one at the old path.
std::vector<std::filesystem::path> places_of_series(const SavedRun& run);

// Another checkpoint of the same trajectory that has the better right to `series`: it has come
// further, or `run` is a copy of it.
std::optional<SavedRun> rival_for(const std::filesystem::path& series, const SavedRun& run);

}  // namespace ising
