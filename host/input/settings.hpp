// What the user asked for, checked: the lower folders' settings, put together.
#pragma once

#include "host/checkpoint/saves.hpp"
#include "host/output/outputs.hpp"
#include "host/watching/watching.hpp"

namespace ising {

struct FileSettings : OutputSettings, WatchSettings {};

struct Settings : JobParameters {
  FileSettings outputs;
  SaveSettings saving;

  std::string config;
  std::string model_place;
  std::string resume;  // also for --continue, if its file is there
  std::optional<double> max_time;
  bool has_grown = false;  // or changed at all, since it was saved
  bool check = false;
  bool dry_run = false;

  std::vector<std::string> doubts;        // about values that are taken, but were hardly meant
  std::vector<std::string> needed_again;  // the words that a command to go on must repeat
};

}  // namespace ising
