// What the user asked for, checked: the lower folders' settings, put together.
#pragma once

#include "host/checkpoint/autosave.hpp"
#include "host/input/options.hpp"
#include "host/output/live_outputs.hpp"

namespace ising {

struct Settings : RunParameters {
  OutputSettings outputs;
  SaveSettings saving;

  std::string config;
  std::string resume;
  std::optional<double> max_time;
  bool check = false;
  bool dry_run = false;

  std::vector<std::string> doubts;  // about values that are taken, but were hardly meant
};

// What the files of --resume and --start say.
struct Premises {
  const CheckpointHeader* resumed = nullptr;
  const Scan* scan = nullptr;  // if that is a scan's
  std::optional<Lattice> picture = {};
};

// Looks at no file. A faulty value leaves its default in place. For a run that is resumed, the
// checkpoint gives the defaults, and the physics must not contradict it.
Settings read_settings(const Options& options, Faults& faults, const Premises& premises = {});

// A part of that. It takes them out of the options.
void refuse_what_a_scan_cannot_use(Options& options, Faults& faults);

// Each with the option that names it.
using NamedFiles = std::vector<std::pair<std::string, std::string>>;
NamedFiles files_to_write(const Settings& settings);

// Finds the outputs that could not be written, or that would overwrite each other or an input. It
// changes no file.
void check_outputs(const Settings& settings, Faults& faults);

}  // namespace ising
