// The diagram in the Paje trace format, which ViTE shows and pj_dump lists.
#include <fmt/format.h>

#include <algorithm>

#include "host/support/values.hpp"
#include "host/watching/timeline.hpp"

namespace ising {
namespace {

// A line begins with its kind's place in this list.
enum Kind { container_type, state_type, link_type, value, create, destroy, set, start, finish };
constexpr std::array definitions{
    "DefineContainerType,Alias string,Type string,Name string",
    "DefineStateType,Alias string,Type string,Name string",
    "DefineLinkType,Alias string,Type string,StartContainerType string,EndContainerType "
    "string,Name string",
    "DefineEntityValue,Alias string,Type string,Name string,Color color",
    "CreateContainer,Time date,Alias string,Type string,Container string,Name string",
    "DestroyContainer,Time date,Type string,Name string",
    "SetState,Time date,Type string,Container string,Value string",
    "StartLink,Time date,Type string,Container string,Value string,StartContainer string,Key "
    "string,Sweep string,Rows string,Bytes string",
    "EndLink,Time date,Type string,Container string,Value string,EndContainer string,Key string"};

// ViTE draws all arrows white, so the states are dark.
constexpr std::array colours{"0 0.45 0.7", "0.75 0.55 0", "0.8 0.15 0.1", "0.15 0.15 0.15",
                             "0.45 0.3 0.55"};

std::string line(Kind kind, const std::string& fields) {
  return fmt::format("{} {}\n", static_cast<int>(kind), fields);
}

// The format has no way to escape a quote.
std::string in_quotes(const std::string& text) {
  std::string plain = printable(text);
  std::ranges::replace(plain, '"', '\'');
  return '"' + plain + '"';
}

std::string heading(const Diagram& diagram) {
  std::string text;
  for (std::size_t kind = 0; kind < definitions.size(); ++kind) {
    const std::vector<std::string> parts = split(definitions[kind], ',');
    text += fmt::format("%EventDef Paje{} {}\n", parts[0], kind);
    for (std::size_t i = 1; i < parts.size(); ++i) text += "% " + parts[i] + "\n";
    text += "%EndEventDef\n";
  }
  if (!diagram.left_out.empty()) text += "# This " + diagram.left_out + "\n";
  text += line(container_type, "R 0 run") + line(container_type, "T R task") +
          line(state_type, "S T state") + line(link_type, "M R T T message");
  for (std::size_t i = 0; i < state_names.size(); ++i)
    text += line(value, fmt::format(R"(s{} S "{}" "{}")", i, state_names[i], colours[i]));
  return text;
}

}  // namespace

std::string timeline_paje(const Diagram& diagram) {
  std::multimap<double, std::string> lines;  // those of one time stay in their order
  const auto at = [&](double time, Kind kind, const std::string& fields) {
    lines.emplace(time, line(kind, fmt::format("{:.7f} {}", time, fields)));
  };
  std::string title = diagram.title;
  std::erase(title, ',');  // pj_dump prints names as they are, between commas
  at(0, create, "r R 0 " + in_quotes(title));
  for (std::size_t task = 0; task < diagram.nodes.size(); ++task) {
    const std::string& node = diagram.nodes[task];
    at(0, create,
       fmt::format("t{} T r {}", task,
                   in_quotes(task_name(task) + (node.empty() ? "" : " on " + node))));
  }
  for (const Spell& spell : diagram.spells)
    at(spell.begin, set, fmt::format("S t{} s{}", spell.task, static_cast<int>(spell.state)));
  for (std::size_t key = 0; key < diagram.arrows.size(); ++key) {
    const Arrow& a = diagram.arrows[key];
    at(a.time, start,
       fmt::format("M r {} t{} m{} {} {} {}", a.message, a.from, key, a.sweep, a.rows, a.bytes));
    at(a.received.value_or(a.time), finish, fmt::format("M r {} t{} m{}", a.message, a.to, key));
  }
  for (std::size_t task = 0; task < diagram.nodes.size(); ++task)
    at(diagram.seconds, destroy, fmt::format("T t{}", task));
  at(diagram.seconds, destroy, "R r");

  std::string text = heading(diagram);
  for (const auto& timed : lines) text += timed.second;
  return text;
}

}  // namespace ising
