#include "host/cluster/hostfile.hpp"

#include <algorithm>
#include <cctype>
#include <sstream>

#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr std::size_t longest_line = 500;  // pvmd reads 512 bytes at a time
constexpr std::size_t most_words = 9;

// Letters, digits and `others`; and no leading dash, which ssh would take for an option.
void check_word(const std::string& text, std::string_view others) {
  const bool plain = std::ranges::all_of(text, [&](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           others.find(c) != std::string_view::npos;
  });
  if (text.starts_with('-')) {
    throw BadValue("ssh would read '" + printable(text) + "' as an option; remove the dash");
  }
  if (text.empty() || !plain) {
    throw BadValue("'" + printable(text) + "' is not a plain name; use only letters, digits and " +
                   std::string(others));
  }
}

void read_option(const std::string& word, NodeOptions& options) {
  constexpr std::array keys{"lo", "so", "dx", "ep", "wd", "sp", "bx", "ip", "id"};
  const std::size_t equals = word.find('=');
  const std::string key = word.substr(0, equals);
  if (equals == std::string::npos || std::ranges::count(keys, key) == 0) {
    throw BadValue("'" + printable(word) +
                   "' is no option; write one host to a line, and after it "
                   "only lo=, so=, dx=, ep=, wd=, sp=, bx=, ip= or id=, without spaces");
  }
  std::string value = word.substr(equals + 1);
  try {
    if (value.empty()) throw BadValue("has no value; give one, with no space after the =");
    if (value.find_first_of("\"'") != std::string::npos)
      throw BadValue("PVM knows no quotes; use a path without spaces");
    if (printable(value) != value && value.size() < 200)
      throw BadValue("has a control character; remove it");
    if (key == "sp") value = std::to_string(parse_count(value, 1, 1'000'000));
    if (key == "so") parse_choice(value, std::array{"pw", "ms"});
    if (key == "ip") parse_node_name(value);
    if (key == "lo" || key == "id") check_word(value, "._-");
    if (key == "dx") check_word(value, "._-/+~${}");  // the remote shell runs it
    if (options.emplace(key, value).first->second != value) {
      throw BadValue("contradicts the same option before it; keep one");
    }
  } catch (const BadValue& fault) {
    throw BadValue(printable(word) + ": " + fault.what());
  }
}

NodeEntry read_entry(std::string_view text) {
  NodeEntry entry;
  for (; text.starts_with('&') || text.starts_with('$'); text = trimmed(text.substr(1))) {
    if (text.front() == '&') entry.started = false;
    if (text.front() == '$') entry.shares_address = true;
  }
  std::istringstream words{std::string(text)};
  words >> entry.name;
  if (entry.name != "*") parse_node_name(entry.name);
  for (std::string word; words >> word;) read_option(word, entry.options);
  return entry;
}

}  // namespace

std::string NodeEntry::line() const {
  std::string line = name;
  for (const auto& [key, value] : options) line += " " + key + "=" + value;
  return line;
}

std::string NodeEntry::line_for_pvmd() const {
  NodeEntry entry = *this;
  if (starts_by("pw")) entry.options.erase("so");
  for (auto& [key, value] : entry.options) {
    if (key != "ep" && key != "wd" && key != "bx") continue;
    std::string paths;
    for (const std::string& path : split(value, ':'))
      paths += (path == "~" || path.starts_with("~/") ? ":$HOME" + path.substr(1) : ":" + path);
    value = paths.substr(1);
  }
  return entry.line();
}

std::string parse_node_name(const std::string& text) {
  constexpr std::size_t longest = 120;  // PVM's buffers for a name have 128 bytes
  check_word(text, "._-");
  if (text.size() > longest) throw BadValue("the name is too long for PVM; use a shorter one");
  return text;
}

Hostfile parse_hostfile(std::string_view bytes, const std::string& name, Faults& faults) {
  Hostfile hostfile;
  NodeEntry defaults;
  std::map<std::string, std::pair<std::size_t, std::string>> seen;  // the entry, and where
  const std::size_t faults_before = faults.size();
  bool is_empty = true;
  for_each_line(bytes, name, faults, [&](const Line& line) {
    is_empty = false;
    NodeEntry entry = read_entry(line.text);
    if (entry.name != "*") {
      entry.options.insert(defaults.options.begin(), defaults.options.end());
      entry.started = entry.started && defaults.started;
      entry.shares_address = entry.shares_address || defaults.shares_address;
    }
    if (entry.line().size() > longest_line || entry.options.size() >= most_words) {
      throw BadValue(
          "with its defaults, the line is over PVM's 8 options or 500 bytes; shorten it");
    }
    if (entry.name == "*") {
      defaults = entry;
      return;
    }
    const auto [first, is_new] =
        seen.try_emplace(lowered(entry.name), hostfile.nodes.size(), line.where);
    if (is_new) hostfile.nodes.push_back(entry);
    const NodeEntry& known = hostfile.nodes[first->second.first];
    if (known.options != entry.options || known.started != entry.started) {
      throw BadValue(entry.name + " has other options at " + first->second.second +
                     "; keep one of the two lines");
    }
  });
  if (is_empty && faults.size() == faults_before) {
    faults.push_back(printable(name) +
                     ": names no host; list one to a line, or write * for this computer");
  }
  if (hostfile.nodes.size() > max_workers) {
    faults.push_back(printable(name) + ": too many hosts; the limit is " +
                     std::to_string(max_workers));
  }
  hostfile.defaults = defaults.options;
  return hostfile;
}

}  // namespace ising
