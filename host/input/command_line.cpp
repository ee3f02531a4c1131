// The command line, read with Boost.Program_options.
#include "host/input/given_options.hpp"

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/value_semantic.hpp>
#include <sstream>

#include "host/support/values.hpp"

namespace ising {
namespace {

namespace po = boost::program_options;

// Every value is taken as text, so that the checks can report all faults and not only the first.
po::options_description describe_options() {
  constexpr unsigned columns = 100;
  po::options_description all(columns);
  for (const OptionGroup& group : option_groups()) {
    po::options_description described(group.title, columns);
    for (const Option& option : group.options) {
      if (option.is_switch()) {
        described.add_options()(option.name, option.help);
      } else {
        described.add_options()(option.name, po::value<std::string>()->value_name(option.value),
                                option.help);
      }
    }
    all.add(described);
  }
  return all;
}

// Takes the words that Boost would throw on or misread, and gives them back as unregistered.
std::vector<po::option> catch_misfit(std::vector<std::string>& words) {
  const std::string word = words.front();
  po::option misfit;
  if (word == "-h") {
    misfit.string_key = "help";
  } else {
    if (!word.starts_with("--")) return {};
    const std::size_t equals = word.find('=');
    const Option* option = find_option(word.substr(2, equals - 2));
    if (option == nullptr) return {};
    const bool has_value =
        equals != std::string::npos
            ? option->is_switch() || equals + 1 < word.size()
            : !option->is_switch() && words.size() > 1 && !words[1].starts_with("--");
    if (has_value != option->is_switch()) return {};
    misfit.string_key = word;
    misfit.original_tokens = {word};
  }
  words.erase(words.begin());
  return {misfit};
}

std::string fault_of(const std::string& word) {
  if (!word.starts_with('-')) {
    return "'" + printable(word) + "' belongs to no option; write lists without spaces, like 3,5";
  }
  const std::string key = word.substr(0, word.find('='));
  const std::string name = key.substr(std::min(key.find_first_not_of('-'), key.size()));
  const Option* option = word.starts_with("--") ? find_option(name) : nullptr;
  if (option == nullptr)
    return printable(key) + ": no such option; " + cure_for_unknown(name, "--");
  if (option->is_switch()) return printable(word) + ": takes no value; write " + key + " alone";
  return key + ": needs a value; write " + key + " " + option->value;
}

}  // namespace

Options read_command_line(const std::vector<std::string>& words, Faults& faults) {
  // No abbreviations: one that works today could become ambiguous with the next new option.
  constexpr int style = po::command_line_style::allow_long |
                        po::command_line_style::long_allow_adjacent |
                        po::command_line_style::long_allow_next;
  const po::options_description described = describe_options();
  Options options;
  try {
    const po::parsed_options parsed = po::command_line_parser(words)
                                          .options(described)
                                          .style(style)
                                          .extra_style_parser(catch_misfit)
                                          .allow_unregistered()
                                          .run();
    bool after_unknown = false;  // then a stray word is that option's value, and no second fault
    for (const po::option& found : parsed.options) {
      if (const Option* option = find_option(found.string_key)) {
        const std::string text = option->is_switch() ? "true" : found.value.at(0);
        const std::string shown = option->is_switch() ? "" : " " + printable(text);
        add_option(options, *option, {text, "--" + found.string_key + shown}, faults);
        after_unknown = false;
      } else {
        const std::string& word = found.original_tokens.at(0);
        if (word.starts_with('-') || !after_unknown) faults.push_back(fault_of(word));
        after_unknown = word.starts_with('-');
      }
    }
  } catch (const po::error& error) {
    faults.push_back(printable(error.what()) + "; see ising-host --help");
  }
  return options;
}

std::string help_text() {
  std::ostringstream text;
  text
      << "Usage: ising-host [OPTION]...\n"
         "Simulates the 2D Ising model on one computer or many, and balances the load among them.\n"
         "Each worker, a process, updates one stripe of the lattice's rows.\n"
         "Defaults are in brackets. A list has one entry per worker; 3x100,25 is 100,100,100,25.\n"
      << describe_options()
      << "\nExit status: 0 finished, 1 failed, 2 bad input (nothing started), 3 stopped early.\n";
  return text.str();
}

}  // namespace ising
