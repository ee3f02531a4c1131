// --config: options as `name = value` lines.
#include "host/input/given_options.hpp"

#include <algorithm>

#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

// "Measure_Every" and "--measure-every" are measure-every.
std::string option_name(std::string_view key) {
  if (key.starts_with("--")) key.remove_prefix(2);
  std::string name = lowered(std::string(key));
  std::ranges::replace(name, '_', '-');
  return name;
}

std::string unquoted(std::string_view value) {
  if (!value.starts_with('"') && !value.starts_with('\'')) return std::string(value);
  if (value.find(value.front(), 1) != value.size() - 1) {
    throw BadValue("the quotes do not enclose the whole value; close them at its end");
  }
  return std::string(value.substr(1, value.size() - 2));
}

// What other formats take for a comment or the end of a setting is here part of the value.
std::string doubt_about(std::string_view value) {
  if (value.starts_with('"') || value.starts_with('\'')) return "";
  std::string text = std::string(value) + " ";
  std::ranges::replace(text, '\t', ' ');
  for (const char* mark : {" ;", "; ", " //", " /*", "# ", " = ", " --"}) {
    if (text.find(mark) == std::string::npos) continue;
    return "'" + std::string(trimmed(mark)) +
           "' would be part of the file's name; write one setting to a line, start a comment with "
           "a blank and #, or put such a name in quotes";
  }
  return "";
}

void read_line(const Line& line, Options& options, Faults& faults) {
  const std::string_view text = line.text;
  const std::size_t equals = text.find('=');
  const std::string name = option_name(trimmed(text.substr(0, equals)));
  const Option* option = find_option(name);
  if (equals == std::string_view::npos && (option == nullptr || !option->is_switch())) {
    throw BadValue("not a setting; write name = value, or start a comment with #");
  }
  if (option == nullptr)
    throw BadValue("no such option; " + cure_for_unknown(syntax_of_options(), name, ""));
  if (option->has(Option::not_in_config)) {
    throw BadValue("belongs on the command line; remove it here");
  }
  const std::string_view value =
      equals == std::string_view::npos ? "true" : trimmed(text.substr(equals + 1));
  add_option(options, *option,
             {unquoted(value), line.where + ": " + printable(text),
              option->names_file() ? doubt_about(value) : ""},
             faults);
}

}  // namespace

Options parse_config(std::string_view bytes, const std::string& name, Faults& faults) {
  Options options;
  for_each_line(bytes, name, faults, [&](const Line& line) {
    try {
      read_line(line, options, faults);
    } catch (const BadValue& fault) {
      throw BadValue(printable(line.text) + ": " + fault.what());
    }
  });
  return options;
}

}  // namespace ising
