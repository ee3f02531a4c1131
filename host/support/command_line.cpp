#include "host/support/command_line.hpp"

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/value_semantic.hpp>
#include <sstream>

namespace ising {
namespace {

namespace po = boost::program_options;

constexpr unsigned columns = 100;
constexpr unsigned help_column = 34;

const OptionSyntax* find_in(const Syntax& syntax, const std::string& name) {
  const auto found = std::ranges::find(syntax, name, &OptionSyntax::name);
  return found == syntax.end() ? nullptr : &*found;
}

// Every value is taken as text, so that the checks can report all faults and not only the first.
po::options_description describe(const char* title, const Syntax& syntax) {
  po::options_description all(title, columns);
  for (const OptionSyntax& one : syntax) {
    if (one.is_switch()) {
      all.add_options()(one.name, one.help);
    } else {
      all.add_options()(one.name, po::value<std::string>()->value_name(one.value), one.help);
    }
  }
  return all;
}

// Takes the words that Boost would throw on or misread, and gives them back as unregistered.
std::vector<po::option> catch_misfit(const Syntax& syntax, Words& words) {
  if (words.front() == "-h") words.front() = "--help";
  const std::string word = words.front();
  const std::size_t equals = word.find('=');
  const auto* option =
      word.starts_with("--") ? find_in(syntax, word.substr(2, equals - 2)) : nullptr;
  if (option == nullptr) return {};
  const bool has_value =
      equals != std::string::npos
          ? option->is_switch() || equals + 1 < word.size()
          : !option->is_switch() && words.size() > 1 && !words[1].starts_with("--");
  if (has_value != option->is_switch()) return {};
  po::option misfit(word, {});
  misfit.original_tokens = {word};
  words.erase(words.begin());
  return {misfit};
}

std::string fault_of(const Syntax& syntax, const std::string& word) {
  if (!word.starts_with('-'))
    return "'" + printable(word) + "' belongs to no option; write lists without spaces, like 3,5";
  const std::string key = word.substr(0, word.find('='));
  const std::string name = key.substr(std::min(key.find_first_not_of('-'), key.size()));
  const OptionSyntax* option = word.starts_with("--") ? find_in(syntax, name) : nullptr;
  if (option == nullptr)
    return printable(key) + ": no such option; " + cure_for_unknown(syntax, name, "--");
  if (option->is_switch()) return printable(word) + ": takes no value; write " + key + " alone";
  return key + ": needs a value; write " + key + " " + option->value;
}

}  // namespace

void parse_command_line(const Syntax& syntax, const Words& words, Faults& faults,
                        const std::function<void(const std::string&, const Given&)>& take) try {
  // No abbreviations: one that works today could become ambiguous with the next new option.
  constexpr int style = po::command_line_style::allow_long |
                        po::command_line_style::long_allow_adjacent |
                        po::command_line_style::long_allow_next;
  const po::options_description described = describe("", syntax);
  const po::parsed_options parsed =
      po::command_line_parser(words)
          .options(described)
          .style(style)
          .extra_style_parser([&](Words& rest) { return catch_misfit(syntax, rest); })
          .allow_unregistered()
          .run();
  bool after_unknown = false;  // then a stray word is that option's value, and no second fault
  for (const po::option& found : parsed.options) {
    if (const OptionSyntax* option = find_in(syntax, found.string_key)) {
      const std::string text = option->is_switch() ? "true" : found.value.at(0);
      const std::string shown = option->is_switch() ? "" : " " + printable(text);
      take(option->name, {text, "--" + found.string_key + shown});
      after_unknown = false;
    } else {
      const std::string& word = found.original_tokens.at(0);
      if (word.starts_with('-') || !after_unknown) faults.push_back(fault_of(syntax, word));
      after_unknown = word.starts_with('-');
    }
  }
} catch (const po::error& error) {
  faults.push_back(printable(error.what()) + "; see --help");
}

std::string cure_for_unknown(const Syntax& syntax, const std::string& name, const char* prefix) {
  Words names;
  for (const OptionSyntax& option : syntax) names.emplace_back(option.name);
  const std::string meant = closest(name, names);
  return meant.empty() ? "see --help" : "did you mean " + (prefix + meant) + "?";
}

std::string help_on(const char* title, const Syntax& syntax) {
  std::ostringstream text;
  describe(title, syntax).print(text << '\n', help_column);
  return text.str();
}

}  // namespace ising
