#include "host/input/read_input.hpp"

#include <fmt/format.h>

#include "host/input/options.hpp"
#include "host/input/settings.hpp"
#include "host/output/series_file.hpp"
#include "host/support/exit_status.hpp"
#include "host/support/text_file.hpp"
#include "host/support/values.hpp"

namespace ising {
namespace {

namespace fs = std::filesystem;

// A file that cannot be read is one more fault.
void with_file(const Options& options, const std::string& option, Faults& faults, auto use) {
  if (!options.contains(option) || options.at(option).front().text.empty()) return;
  const Given given = options.at(option).front();
  try {
    use(given.text);
  } catch (const BadInput& bad) {
    faults.emplace_back(bad.what());
  } catch (const BadValue& fault) {
    faults.push_back(given.where + ": " + fault.what());
  }
}

// A resumed run goes on with its series. It cuts no file but one that holds that very series.
void continue_series(Input& input, Faults& faults) {
  const CheckpointHeader& run = input.resumed->header();
  std::string& name = input.settings.outputs.series;
  const bool given = !name.empty();
  const std::string file = given ? name : run.series_file;
  if (file.empty()) return;
  std::error_code error;
  const bool has_text = fs::is_regular_file(file, error) && fs::file_size(file, error) > 0;
  if (const auto bytes = has_text ? series_bytes_until(run, file) : std::nullopt) {
    name = file;
    input.kept_series_bytes = *bytes;
  } else if (!given) {
    say(
        fmt::format("warning: {} no longer holds the run's series, so none is written; name it "
                    "with --series if it has moved",
                    printable(file)));
  } else if (has_text) {
    faults.push_back(
        fmt::format("--series {}: does not hold this run's series up to sweep {}; name the file "
                    "that does, or a new one",
                    printable(file), run.progress.sweep));
  } else if (run.progress.sweep > 0) {
    say(fmt::format("warning: {} will have only the sweeps after {}", printable(file),
                    run.progress.sweep));
  }
}

}  // namespace

Input read_input(Options options, Faults faults) {
  Input input;
  with_file(options, "config", faults, [&](const std::string& name) {
    Options more = parse_config(read_small_file("--config", name), name, faults);
    if (options.contains("local-cluster"))
      std::erase_if(more, [](const auto& option) {
        return option.first == "hostfile" || option.first == "master";
      });
    if (options.contains("hostfile")) more.erase("local-cluster");
    options.merge(more);  // which keeps the command line's
  });
  with_file(options, "hostfile", faults, [&](const std::string& name) {
    input.hostfile = parse_hostfile(read_small_file("--hostfile", name), name, faults);
  });
  with_file(options, "resume", faults,
            [&](const std::string& name) { input.resumed = Checkpoint::open(name); });

  input.settings =
      read_settings(options, faults, input.resumed ? &input.resumed->header() : nullptr);
  if (input.resumed) continue_series(input, faults);
  check_outputs(input.settings, faults);
  refuse_if_any(faults);
  return input;
}

}  // namespace ising
