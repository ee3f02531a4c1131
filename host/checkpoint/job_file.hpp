// The file of --checkpoint: a job's options, and then a record for each save of a point. README.md
// gives the format.
#pragma once

#include "host/checkpoint/saved_job.hpp"

namespace ising {

// Reads all of the file to check it. Throws BadValue with the reason and the cure.
SavedJob read_job(const std::string& name);

void append_heading(const SaveFile& file, const JobHeading& heading);
void append_outputs(const SaveFile& file, const OutputRecord& outputs);
void append_row(const SaveFile& file, const PointName& point, const Result& row);
StoredSave append_save(const SaveFile& file, const PointName& point, Shape shape, const Save& save);

}  // namespace ising
