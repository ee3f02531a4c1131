// PVM hostfiles, as `man pvmd3` describes them.
//
// pvmd skips a line that it does not understand and starts a smaller machine. So the host reads the
// file itself, refuses what is wrong, and gives pvmd a clean copy.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/support/exit_status.hpp"

namespace ising {

using NodeOptions = std::map<std::string, std::string>;  // "sp" -> "2000"

struct NodeEntry {
  std::string name;
  NodeOptions options = {};       // with those of the `*` line above it
  bool started = true;            // no &
  bool shares_address = false;    // $
  std::optional<int> slots = {};  // slots=, or how often it is listed

  // plan_boot() fills these in. The first is for a name that PVM could not look up itself.
  std::string found_address = {};
  bool is_behind_jump = false;
  static constexpr const char* ask_the_node = "?";

  // Empty if it is not given.
  std::string option(const char* key) const { return options.contains(key) ? options.at(key) : ""; }

  // The name that ssh is given, and that its address is looked up by.
  const std::string& address() const { return options.contains("ip") ? options.at("ip") : name; }

  // Without & and $.
  std::string line() const;

  // The same without so=pw, which pvmd would take for rexec, with $HOME for ~ in paths, and with
  // the folder of an uploaded worker on its ep= path.
  std::string line_for_pvmd() const;

  // For a password, or to start its daemon by hand.
  bool needs_a_person() const { return options.contains("so"); }
  bool starts_by(const char* how) const { return needs_a_person() && options.at("so") == how; }
  bool operator==(const NodeEntry&) const = default;
};

struct Hostfile {
  std::vector<NodeEntry> nodes;  // each once
  NodeOptions defaults;          // of the last `*` line, for nodes added later
  std::optional<int> default_slots = {};

  bool operator==(const Hostfile&) const = default;
};

Hostfile parse_hostfile(std::string_view bytes, const std::string& name, Faults& faults);

// --hosts: names as in a hostfile, with commas between them. Throws BadValue.
Hostfile parse_hosts(const std::string& list);

// Throws BadValue unless the name is safe to hand to ssh and to the remote shell.
std::string parse_node_name(const std::string& text);

}  // namespace ising
