#include "host/cluster/boot_plan.hpp"

#include <fmt/format.h>
#include <ifaddrs.h>
#include <netdb.h>
#include <netinet/in.h>
#include <unistd.h>

#include <algorithm>
#include <random>
#include <stdexcept>

#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr std::uint32_t localhost = 0x7f000001;

std::string short_name(const std::string& name) { return name.substr(0, name.find('.')); }

std::string dotted(std::uint32_t number) {
  return fmt::format("{}.{}.{}.{}", number >> 24, number >> 16 & 255, number >> 8 & 255,
                     number & 255);
}

std::uint32_t number_of(const sockaddr* address) {
  return ntohl(reinterpret_cast<const sockaddr_in*>(address)->sin_addr.s_addr);
}

// Whether an address can be bound says nothing: net.ipv4.ip_nonlocal_bind allows any.
bool has_interface_with(std::uint32_t number) {
  ifaddrs* all = nullptr;
  if (getifaddrs(&all) != 0) return false;
  bool found = false;
  for (const ifaddrs* one = all; one != nullptr; one = one->ifa_next) {
    const sockaddr* address = one->ifa_addr;
    found = found ||
            (address != nullptr && address->sa_family == AF_INET && number_of(address) == number);
  }
  freeifaddrs(all);
  return found;
}

class Planner {
 public:
  Planner(std::string computer, const Resolver& resolver,
          const std::map<std::string, Alias>& aliases)
      : computer_(std::move(computer)), resolver_(resolver), aliases_(aliases) {}

  Alias alias_of(const std::string& name) const {
    return aliases_.contains(name) ? aliases_.at(name) : Alias{name};
  }

  bool is_alias(const NodeEntry& node) const {
    return lowered(alias_of(node.address()).host) != lowered(node.address());
  }

  // Nothing if only the node itself can tell: its name is known only beyond a jump host, or it is
  // reached through a forwarded port.
  std::optional<Address> address_of(const NodeEntry& node) const {
    const Alias alias = alias_of(node.address());
    const std::optional<Address> address = resolver_(alias.host);
    const bool is_forwarded = address && address->number == localhost && is_alias(node) &&
                              (alias.is_other_port || !alias.jump.empty());
    if (address && !is_forwarded) return address;
    if (is_forwarded || !alias.jump.empty()) return std::nullopt;
    throw std::runtime_error(
        fmt::format("node {}: the name {} does not resolve; check its spelling, try its full name, "
                    "or put it into /etc/hosts",
                    node.name, printable(alias.host)));
  }

  // Every loopback address is ours, but each of a loopback cluster's is a node of its own.
  bool means_this_computer(const NodeEntry& node) const {
    if (node.shares_address || !node.started) return false;
    if (node.address() == "localhost" || node.address() == computer_ ||
        node.address() == short_name(computer_))
      return true;
    const Address address = address_of(node).value_or(Address{});
    if (address.is_loopback() && alias_of(node.address()).host != dotted(address.number) &&
        address.number == resolver_(computer_).value_or(Address{}).number)
      return true;  // another name on the line of /etc/hosts that has this computer's
    return address.number == localhost || (address.is_ours && !address.is_loopback());
  }

  bool is_on_loopback(const NodeEntry& node) const {
    return node.address().starts_with("127.") && !is_alias(node);
  }

  // Under a name and an address by which the others can reach this computer.
  NodeEntry choose_master(const std::optional<NodeEntry>& listed,
                          const std::vector<NodeEntry>& others) const {
    if (others.empty()) return {"127.0.0.1"};
    const std::string name = listed && listed->name != "localhost" ? listed->name : computer_;
    const Address own =
        listed ? resolver_(alias_of(listed->address()).host).value_or(Address{}) : Address{};
    const auto first = std::ranges::find_if(others, &NodeEntry::started);
    if (first == others.end()) return {is_on_loopback(others[0]) ? "127.0.0.2" : name};
    std::optional<Address> near = address_of(*first);
    if (near && near->is_loopback()) {
      if (!listed && !is_alias(*first)) return {first->name};
      if (own.number >> 8 == localhost >> 8 && own.number != localhost) return {name};
      return {is_alias(*first) ? "127.0.1.1" : "127.0.0.2"};
    }
    if (own.is_ours && !own.is_loopback()) return {name};
    if (!near) near = resolver_(alias_of(alias_of(first->address()).jump).host);
    return {.name = name,
            .found_address = near && near->ours_towards != 0 ? dotted(near->ours_towards) : ""};
  }

  // pvmd knows nothing of aliases.
  void find_address(NodeEntry& node) const {
    node.is_behind_jump = !alias_of(node.address()).jump.empty();
    if (!node.found_address.empty() || (!is_alias(node) && !node.is_behind_jump)) return;
    const std::optional<Address> address =
        node.started ? address_of(node) : resolver_(alias_of(node.address()).host);
    node.found_address = address ? dotted(address->number) : NodeEntry::ask_the_node;
  }

  void check(BootPlan& plan) const {
    const std::string& found = plan.master.found_address;
    const Address master =
        (found.empty() ? address_of(plan.master) : resolver_(found)).value_or(Address{});
    if (!master.is_ours) {
      throw std::runtime_error(
          fmt::format("the master's name {} is not this computer's; give --master one that is",
                      plan.master.address()));
    }
    std::map<std::uint32_t, std::string> taken{{master.number, plan.master.name}};
    for (const NodeEntry& node : plan.others) {
      if (plan.network == Network::ssh && node.starts_by("ms")) {
        throw BadInput("node " + node.name +
                       ": so=ms has no login to carry its messages; give --network direct");
      }
      if (!node.started) continue;
      const Address address = address_of(node).value_or(Address{});
      plan.all_on_this_computer = plan.all_on_this_computer && address.is_ours;
      if (plan.network == Network::direct &&
          (master.number == localhost || (master.is_loopback() && !address.is_ours))) {
        throw std::runtime_error(
            fmt::format("node {} could not reach the master, because {} resolves to a loopback "
                        "address; give --master {}",
                        node.name, plan.master.address(),
                        address.is_loopback() ? "127.0.0.2"
                                              : "this computer's name or address on the network"));
      }
      if (const auto [first, is_new] = taken.emplace(address.number, node.name);
          !is_new && !node.shares_address && address.number != 0) {
        throw std::runtime_error(
            fmt::format("nodes {} and {} are one computer; keep one of the two names",
                        first->second, node.name));
      }
    }
  }

 private:
  std::string computer_;
  const Resolver& resolver_;
  const std::map<std::string, Alias>& aliases_;
};

}  // namespace

bool BootPlan::needs_a_person() const {
  return std::ranges::any_of(others, &NodeEntry::needs_a_person);
}

// Under --network ssh the addresses are the hoster's to choose, and pvmd needs only some to begin
// with.
std::string BootPlan::hostfile_text() const {
  const auto line = [&](NodeEntry node) {
    if (network == Network::ssh) node.found_address = "127.0.0.1";
    return (network == Network::ssh || node.shares_address ? "$" : "") + node.line_for_pvmd() +
           "\n";
  };
  std::string text = "&" + master.line_for_pvmd() + "\n";
  for (const NodeEntry& node : others) text += "&" + line(node);
  return text + line({"*", defaults});
}

// Not in 127.0.0.0/16, where people put things by hand.
std::uint32_t stand_in_address() {
  std::random_device source;
  return std::uniform_int_distribution<std::uint32_t>(0x7f010000, 0x7ffeffff)(source);
}

BootPlan local_cluster_plan(int nodes) {
  BootPlan plan{.master = {"127.0.0.2"}, .others = {}, .defaults = {{"dx", "pvmd"}}};
  for (int i = 1; i < nodes; ++i)
    plan.others.push_back({fmt::format("127.0.0.{}", 2 + i), plan.defaults});
  return plan;
}

std::optional<Address> resolve(const std::string& name) {
  addrinfo wanted{};
  wanted.ai_family = AF_INET;  // PVM knows no other
  addrinfo* found = nullptr;
  if (getaddrinfo(name.c_str(), nullptr, &wanted, &found) != 0) return std::nullopt;
  Address address{number_of(found->ai_addr)};
  address.is_ours = address.is_loopback() || has_interface_with(address.number);
  const int probe = socket(AF_INET, SOCK_DGRAM, 0);  // to connect it sends nothing
  sockaddr own{};
  socklen_t size = sizeof own;
  if (connect(probe, found->ai_addr, found->ai_addrlen) == 0 &&
      getsockname(probe, &own, &size) == 0)
    address.ours_towards = number_of(&own);
  close(probe);
  freeaddrinfo(found);
  return address;
}

BootPlan plan_boot(const Hostfile& hostfile, const MachineSettings& settings,
                   const std::string& computer, const Resolver& resolver,
                   const std::map<std::string, Alias>& aliases) {
  const Planner planner(computer, resolver, aliases);
  BootPlan plan;
  plan.defaults = hostfile.defaults;
  std::optional<NodeEntry> listed;
  for (const NodeEntry& node : hostfile.nodes) {
    if (!planner.means_this_computer(node)) {
      plan.others.push_back(node);
    } else if (listed && listed->options != node.options) {
      throw std::runtime_error(fmt::format(
          "nodes {} and {} are both this computer, with different options; keep one of them",
          listed->name, node.name));
    } else {
      const auto slots = listed ? listed->slots.value_or(1) + node.slots.value_or(1) : node.slots;
      if (!listed || listed->name == "localhost") listed = node;
      listed->slots = slots;
    }
  }

  plan.master = settings.master.empty() ? planner.choose_master(listed, plan.others)
                                        : NodeEntry{settings.master};
  const std::string name = plan.master.name;
  plan.master.options = listed ? listed->options : hostfile.defaults;
  plan.master.slots = listed ? listed->slots : hostfile.default_slots;
  if (!listed || listed->name != name) plan.master.options.erase("ip");
  const auto own_line = std::ranges::find_if(plan.others, [&](const NodeEntry& node) {
    return node.name == name || (node.address() == name && !node.shares_address);
  });
  if (own_line != plan.others.end()) {
    plan.master = *own_line;
    plan.others.erase(own_line);
  }
  // Daemons that have loopback addresses anyway need no relay.
  const bool is_loopback = std::ranges::all_of(
      plan.others, [&](const NodeEntry& node) { return planner.is_on_loopback(node); });
  plan.network = settings.network.value_or(is_loopback ? Network::direct : Network::ssh);
  if (plan.network == Network::ssh) plan.master.found_address = dotted(stand_in_address());
  planner.find_address(plan.master);
  for (NodeEntry& node : plan.others) planner.find_address(node);
  planner.check(plan);
  return plan;
}

}  // namespace ising
