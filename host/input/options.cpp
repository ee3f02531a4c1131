#include "host/input/options.hpp"

#include "host/support/values.hpp"

namespace ising {

const std::vector<OptionGroup>& option_groups() {
  static const std::vector<OptionGroup> groups = {
      {"Physics",
       {
           {"size", "L|WxH", "lattice; even sides from 4; a list for --scan (1000)"},
           {"temperature", "T|critical", "in units of J/k (critical)"},
           {"scan", "FROM:TO:STEP", "or T1,T2,...: an independent run at each temperature"},
           {"sweeps", "N", "all sweeps, thermalization included (10000)"},
           {"thermalize", "N", "sweeps left out of the averages (0; 1000 without --sweeps)"},
           {"measure-every", "N", "measure after every Nth sweep; 0 never (1)"},
           {"seed", "S", "of the random numbers (1)"},
           {"start", "cold|hot|FILE", "all up, random, or a PBM or PNG with black for up (cold)"},
           {"update", "RULE", "metropolis or heatbath (metropolis)"},
       }},
      {"Workers",
       {
           {"workers", "N", "(one per node; on a single node, one per CPU)"},
           {"kernel", "NAME", "auto, or a name from --list-kernels (auto)"},
           {"halo", "D|auto", "ghost rows a side, so half-sweeps per exchange (auto)"},
           {"pin", "", "pin each computer's workers to its CPUs, whole cores first"},
       }},
      {"Balancing",
       {
           {"balance", "HOW", "off, paper or adaptive (adaptive)"},
           {"resize-every", "N|auto", "sweeps between decisions (auto; 100 for paper)"},
           {"epsilon", "E", "resize only if a stripe changes by over E times L (0.02 for paper)"},
           {"stripes", "H1,H2,...", "initial stripe heights (equal)"},
           {"resize-at", "SWEEP:H1,H2,...", "force these heights then; repeatable", true},
       }},
      {"Heterogeneity",
       {
           {"load", "K1,K2,...", "real busy processes on each worker's CPU; implies --pin"},
           {"load-at", "SWEEP:K1,K2,...", "change them then; repeatable", true},
           {"slowdown", "F1,F2,...", "emulated slow nodes: computing takes F times as long"},
           {"slowdown-at", "SWEEP:F1,F2,...", "change that then; repeatable", true},
           {"node-rate", "R1,R2,...", "emulated nodes of fixed speed, in MUps"},
           {"node-rate-at", "SWEEP:R1,R2,...", "change that then; repeatable", true},
       }},
      {"Virtual machine (without these: the running PVM, or else a private one)",
       {
           {"hostfile", "FILE", "boot these nodes for the run"},
           {"master", "NAME", "this computer's name in that machine"},
           {"boot-timeout", "SECONDS", "for a node's login and its daemon's start; up to 55 (12)"},
           {"local-cluster", "N", "boot N daemons on loopback addresses"},
           {"worker", "PROGRAM", "(ising-worker beside this program, or on the node's ep= path)"},
       }},
      {"Long runs",
       {
           {"checkpoint", "FILE", "save the run there, from time to time and at the end"},
           {"checkpoint-every", "SECONDS", "(600)"},
           {"overwrite", "", "let --checkpoint replace another run's file"},
           {"resume", "FILE", "go on from a checkpoint; a larger --sweeps extends the run"},
           {"max-time", "SECONDS", "stop that long after the first sweep"},
           {"recover", "on|off", "roll back and go on when a worker is lost (on)"},
           {"worker-timeout", "SECONDS", "a worker that is silent for so long is lost (30)"},
       }},
      {"Input and output",
       {
           {"config", "FILE", "these options as name = value lines; the command line wins"},
           {"json", "FILE", "summary; with -, it alone goes to standard output"},
           {"table", "FILE", "CSV of a scan, a row for each size and temperature"},
           {"series", "FILE", "CSV of energy and magnetization, sweep by sweep"},
           {"balance-log", "FILE", "CSV of every balancing decision"},
           {"trace", "FILE", "CSV of every message"},
           {"timeline", "FILE", "diagram of states and messages over time, .svg or .paje"},
           {"timeline-sweeps", "FROM:TO", "the sweeps in it (from the first, as many as fit)"},
           {"snapshot", "FILE", "final lattice, .pbm or .png"},
           {"explain", "", "narrate each balancing step in the paper's notation"},
           {"watch", "", "show the stripes, speeds and H live"},
       }},
      {"Instead of a run",
       {
           {"check", "", "test each node's daemon and worker"},
           {"dry-run", "", "say what would be done, contacting nothing"},
           {"list-kernels", "", "print the kernels that this CPU can run, fastest first"},
           {"help", "", "print this page"},
           {"version", "", "print the version"},
       }},
  };
  return groups;
}

const Option* find_option(const std::string& name) {
  for (const OptionGroup& group : option_groups()) {
    for (const Option& option : group.options) {
      if (name == option.name) return &option;
    }
  }
  return nullptr;
}

std::string cure_for_unknown(const std::string& name, const char* prefix) {
  std::vector<std::string> names;
  for (const OptionGroup& group : option_groups()) {
    for (const Option& option : group.options) names.emplace_back(option.name);
  }
  const std::string meant = closest(name, names);
  return meant.empty() ? "see ising-host --help" : "did you mean " + (prefix + meant) + "?";
}

void add_option(Options& options, const Option& option, Given given, Faults& faults) {
  std::vector<Given>& values = options[option.name];
  if (values.empty() || option.repeatable) {
    values.push_back(std::move(given));
  } else if (values.front().text != given.text) {
    faults.push_back(given.where + ": contradicts " + values.front().where + "; keep one of them");
  }
}

}  // namespace ising
