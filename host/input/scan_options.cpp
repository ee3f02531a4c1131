// The options that make no sense with --scan, and why.
#include "host/input/settings.hpp"

namespace ising {

void refuse_what_a_scan_cannot_use(Options& options, Faults& faults) {
  const auto refuse = [&](std::initializer_list<const char*> names, const std::string& reason) {
    for (const char* name : names) {
      if (!options.contains(name)) continue;
      faults.push_back(options.at(name).front().where + ": " + reason);
      options.erase(name);
    }
  };
  refuse({"temperature"}, "--scan gives the temperatures; keep one of the two");
  refuse({"series", "snapshot", "balance-log", "trace", "timeline", "timeline-sweeps", "explain",
          "watch"},
         "shows one run, and --scan makes many; for this, repeat a row alone, with its "
         "--temperature and --seed");
  refuse({"stripes", "resize-at"}, "the points of a --scan need not run on stripes; leave it out");
  refuse({"load-at", "slowdown-at", "node-rate-at"},
         "the points of a --scan each count their own sweeps; give a load that stays");
}

}  // namespace ising
