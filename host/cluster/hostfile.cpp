#include "host/cluster/hostfile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <sstream>
#include <utility>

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

void check_count(std::size_t hosts) {
  if (hosts > max_workers)
    throw BadValue(fmt::format("too many hosts; the limit is {}", max_workers));
}

void read_option(const std::string& word, NodeOptions& options) {
  constexpr std::array keys{"lo", "so", "dx", "ep", "wd", "sp", "bx", "ip", "id", "slots"};
  const std::size_t equals = word.find('=');
  const std::string key = word.substr(0, equals);
  if (equals == std::string::npos || std::ranges::count(keys, key) == 0) {
    throw BadValue("'" + printable(word) +
                   "' is no option; write one host to a line, and after it "
                   "only lo=, so=, dx=, ep=, wd=, sp=, bx=, ip=, id= or slots=, without spaces");
  }
  std::string value = word.substr(equals + 1);
  try {
    if (value.empty()) throw BadValue("has no value; give one, with no space after the =");
    if (value.find_first_of("\"'") != std::string::npos)
      throw BadValue("PVM knows no quotes; use a path without spaces");
    if (printable(value) != value && value.size() < 200)
      throw BadValue("has a control character; remove it");
    if (key == "sp") value = std::to_string(parse_count(value, 1, 1'000'000));
    if (key == "slots") value = std::to_string(parse_count(value, 0, max_workers_per_node));
    if (key == "so") parse_choice(value, std::array{"pw", "ms"});
    if (key == "ip") parse_node_name(value);
    if (key == "lo" || key == "id") check_word(value, key == "lo" ? "._-@" : "._-");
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
  for (std::string word; words >> word;) read_option(word, entry.options);
  return entry;
}

// "01-03,7" is 01, 02, 03 and 7.
std::vector<std::string> numbers_in(const std::string& ranges) {
  std::vector<std::string> numbers;
  for (const std::string& range : split(ranges, ',')) {
    const std::vector<std::string> ends = split(range, '-');
    const auto is_number = [](const std::string& end) {
      return !end.empty() && end.size() < 10 &&
             end.find_first_not_of("0123456789") == std::string::npos;
    };
    if (ends.size() > 2 || !std::ranges::all_of(ends, is_number) ||
        std::stoi(ends[0]) > std::stoi(ends.back()))
      throw BadValue("[" + printable(ranges) + "] is no range; write it like n[01-16] or n[1-4,7]");
    for (int number = std::stoi(ends[0]); number <= std::stoi(ends.back()); ++number) {
      check_count(numbers.size() + 1);
      numbers.push_back(fmt::format("{:0{}}", number, ends[0].size()));
    }
  }
  return numbers;
}

std::vector<std::string> names_in_pattern(std::string_view pattern) {
  std::vector<std::string> names{""};
  while (!pattern.empty()) {
    const std::size_t open = std::min(pattern.find('['), pattern.size());
    const std::size_t close = pattern.find(']', open);
    if (open < pattern.size() && close == std::string::npos)
      throw BadValue("a [ is not closed; write a range like n[01-16]");
    if (names[0].size() + open > longest_line)
      throw BadValue("the name is too long for PVM; use a shorter one");
    const std::vector<std::string> numbers =
        open < pattern.size() ? numbers_in(std::string(pattern.substr(open + 1, close - open - 1)))
                              : std::vector<std::string>{""};
    check_count(names.size() * numbers.size());
    for (const std::string& start : std::exchange(names, {})) {
      for (const std::string& number : numbers)
        names.push_back(start + std::string(pattern.substr(0, open)) + number);
    }
    pattern.remove_prefix(open < pattern.size() ? close + 1 : open);
  }
  return names;
}

// pvmd does not know that option.
std::optional<int> take_slots(NodeOptions& options) {
  const auto slots = options.extract("slots");
  return slots ? std::optional(std::stoi(slots.mapped())) : std::nullopt;
}

// [LOGIN@]NAME[:SLOTS]. As for ssh, the login may have an @ of its own. The colon is MPICH's.
void take_apart_name(NodeEntry& entry) {
  if (const std::size_t at = entry.name.rfind('@'); at != std::string::npos) {
    read_option("lo=" + entry.name.substr(0, at), entry.options);
    entry.name.erase(0, at + 1);
  }
  const std::size_t colon = entry.name.find(':');
  const std::string name = parse_node_name(entry.name.substr(0, colon));
  try {
    if (colon != std::string::npos)
      read_option("slots=" + entry.name.substr(colon + 1), entry.options);
  } catch (const BadValue& fault) {
    throw BadValue(fmt::format("{} (after a colon come the slots; a port goes into ~/.ssh/config)",
                               fault.what()));
  }
  entry.name = name;
}

// Collects the nodes, each once. One that is listed again has that many more slots.
class NodeList {
 public:
  void add(NodeEntry entry, const std::string& where) {
    take_apart_name(entry);
    entry.options.insert(defaults.options.begin(), defaults.options.end());
    entry.started = entry.started && defaults.started;
    entry.shares_address = entry.shares_address || defaults.shares_address;
    entry.slots = take_slots(entry.options);
    check_length(entry);
    const auto [first, is_new] = seen_.try_emplace(lowered(entry.name), nodes.size(), where);
    if (is_new) {
      nodes.push_back(entry);
      return check_count(nodes.size());
    }
    NodeEntry& known = nodes[first->second.first];
    if (known.options != entry.options || known.started != entry.started)
      throw BadValue(entry.name + " has other options at " + first->second.second +
                     "; keep one of the two");
    known.slots = std::min(known.slots.value_or(1) + entry.slots.value_or(1), max_workers_per_node);
  }

  static void check_length(const NodeEntry& entry) {
    if (entry.line().size() > longest_line || entry.options.size() >= most_words)
      throw BadValue(
          "with its defaults, the line is over PVM's 8 options or 500 bytes; shorten it");
  }

  NodeEntry defaults;
  std::vector<NodeEntry> nodes;

 private:
  std::map<std::string, std::pair<std::size_t, std::string>> seen_;  // the entry, and where
};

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
    value = paths.substr(1) + (key == "ep" ? ":$ISING_BIN" : "");
  }
  if (!found_address.empty() && found_address != ask_the_node) entry.options["ip"] = found_address;
  return entry.line();
}

std::string parse_node_name(const std::string& text) {
  constexpr std::size_t longest = 120;  // PVM's buffers for a name have 128 bytes
  check_word(text, "._-");
  if (text.size() > longest) throw BadValue("the name is too long for PVM; use a shorter one");
  return text;
}

Hostfile parse_hostfile(std::string_view bytes, const std::string& name, Faults& faults) {
  NodeList list;
  const std::size_t faults_before = faults.size();
  bool is_empty = true;
  for_each_line(bytes, name, faults, [&](const Line& line) {
    is_empty = false;
    NodeEntry entry = read_entry(line.text);
    if (entry.name == "*") return NodeList::check_length(list.defaults = entry);
    for (std::string& one : names_in_pattern(std::string(entry.name))) {
      entry.name = std::move(one);
      list.add(entry, line.where);
    }
  });
  if (is_empty && faults.size() == faults_before) {
    faults.push_back(printable(name) +
                     ": names no host; list one to a line, or write * for this computer");
  }
  const std::optional<int> slots = take_slots(list.defaults.options);
  return {list.nodes, list.defaults.options, slots};
}

Hostfile parse_hosts(const std::string& list) {
  constexpr std::size_t most_names = std::size_t{max_workers} * max_workers_per_node;
  std::vector<std::string> names;
  std::string pattern;
  bool is_in_range = false;
  for (std::size_t i = 0; i <= list.size(); ++i) {
    if (i < list.size() && (list[i] != ',' || is_in_range)) {
      is_in_range = list[i] == '[' || (is_in_range && list[i] != ']');
      pattern += list[i];
      continue;
    }
    for (std::string& name : names_in_pattern(trimmed(std::exchange(pattern, ""))))
      names.push_back(std::move(name));
    if (names.size() > most_names) check_count(names.size());
  }
  NodeList nodes;
  for (const std::string& name : names) nodes.add({name}, "an earlier place");
  return {nodes.nodes, {}};
}

}  // namespace ising
