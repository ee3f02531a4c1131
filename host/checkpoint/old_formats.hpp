// The checkpoints of releases up to 1.2, which tests/data holds us to.
#pragma once

#include "host/checkpoint/saved_job.hpp"

namespace ising {

// Fills a job that has only its `file`, which is called `name`.
SavedJob read_old_format(SavedJob job, const std::string& name);

}  // namespace ising
