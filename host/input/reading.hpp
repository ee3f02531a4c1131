// The settings while they are read, with what one option's reader needs to know of the others.
#pragma once

#include <set>

#include "host/input/settings.hpp"

namespace ising {

// A check that rests on another option is skipped if that one is faulty, or it would only mislead.
struct Reading : Settings {
  std::set<std::string> given;  // the options' names
  std::string where;            // the value that is being read, for a message about it
  std::set<std::pair<std::string, bool>> parameters_set;  // with whether by the command line
  std::optional<Lattice> picture;
  bool is_stored = false;  // the options are a checkpoint's
  bool has_saved_defaults = false;
  bool height_is_sound = true;
  bool sweeps_are_sound = true;
  bool update_is_sound = true;

  const Theory& theory() const { return *physics.theory; }

  // These throw BadValue. A moment is a number of sweeps within the run.
  std::int64_t moment(const std::string& text) const;
  void set_workers(std::int64_t workers);
  Heights heights(const std::string& text);

  // One entry for each worker. Without --workers, the first list sets their number.
  template <class Parse>
  auto list(const std::string& text, Parse parse_entry) {
    auto entries = parse_list(text, parse_entry);
    check_length(std::ssize(entries));
    return entries;
  }

 private:
  void check_length(std::int64_t entries);
};

}  // namespace ising
