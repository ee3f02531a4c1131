#include "host/cluster/boot_plan.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>

namespace ising {
namespace {

constexpr std::uint32_t localhost = 0x7f000001;

std::string short_name(const std::string& name) { return name.substr(0, name.find('.')); }

class Planner {
 public:
  Planner(std::string computer, const Resolver& resolver)
      : computer_(std::move(computer)), resolver_(resolver) {}

  Address address_of(const NodeEntry& node) const {
    if (const std::optional<Address> address = resolver_(node.address())) return *address;
    throw std::runtime_error(
        fmt::format("node {}: the name {} does not resolve; check its spelling, try its full name, "
                    "or put it into /etc/hosts",
                    node.name, node.address()));
  }

  // Every loopback address is ours, but each of a loopback cluster's is a node of its own.
  bool means_this_computer(const NodeEntry& node) const {
    if (node.shares_address || !node.started) return false;
    if (node.address() == "localhost" || node.address() == computer_ ||
        node.address() == short_name(computer_))
      return true;
    const Address address = address_of(node);
    return address.number == localhost || (address.is_ours && !address.is_loopback());
  }

  // The name by which the others can reach this computer.
  std::string choose_master(const std::optional<NodeEntry>& listed,
                            const std::vector<NodeEntry>& others) const {
    if (others.empty()) return "127.0.0.1";
    const auto first = std::ranges::find_if(others, &NodeEntry::started);
    if (first != others.end() && address_of(*first).is_loopback())
      return listed ? "127.0.0.2" : first->name;
    return listed && listed->name != "localhost" ? listed->name : computer_;
  }

  void check(BootPlan& plan) const {
    const Address master = address_of(plan.master);
    if (!master.is_ours) {
      throw std::runtime_error(
          fmt::format("the master's name {} is not this computer's; give --master one that is",
                      plan.master.address()));
    }
    std::map<std::uint32_t, std::string> taken{{master.number, plan.master.name}};
    for (const NodeEntry& node : plan.others) {
      if (!node.started) continue;
      const Address address = address_of(node);
      plan.all_on_this_computer = plan.all_on_this_computer && address.is_ours;
      if (master.number == localhost || (master.is_loopback() && !address.is_ours)) {
        throw std::runtime_error(
            fmt::format("node {} could not reach the master, because {} resolves to a loopback "
                        "address; give --master {}",
                        node.name, plan.master.address(),
                        address.is_loopback() ? "127.0.0.2"
                                              : "this computer's name or address on the network"));
      }
      if (const auto [first, is_new] = taken.emplace(address.number, node.name);
          !is_new && !node.shares_address) {
        throw std::runtime_error(
            fmt::format("nodes {} and {} are one computer; keep one of the two names",
                        first->second, node.name));
      }
    }
  }

 private:
  std::string computer_;
  const Resolver& resolver_;
};

}  // namespace

bool BootPlan::needs_a_person() const {
  return std::ranges::any_of(others, &NodeEntry::needs_a_person);
}

std::string BootPlan::hostfile_text() const {
  std::string text = "&" + master.line_for_pvmd() + "\n";
  for (const NodeEntry& node : others)
    text += (node.shares_address ? "&$" : "&") + node.line_for_pvmd() + "\n";
  return text + NodeEntry{"*", defaults}.line_for_pvmd() + "\n";
}

BootPlan local_cluster_plan(int nodes) {
  BootPlan plan{
      .master = {"127.0.0.2"}, .others = {}, .defaults = {{"dx", "pvmd"}}, .own_launcher = true};
  for (int i = 1; i < nodes; ++i)
    plan.others.push_back({fmt::format("127.0.0.{}", 2 + i), plan.defaults});
  return plan;
}

std::optional<Address> resolve(const std::string& name) {
  addrinfo wanted{};
  wanted.ai_family = AF_INET;  // PVM knows no other
  addrinfo* found = nullptr;
  if (getaddrinfo(name.c_str(), nullptr, &wanted, &found) != 0) return std::nullopt;
  const int probe = socket(AF_INET, SOCK_DGRAM, 0);
  const Address address{ntohl(reinterpret_cast<sockaddr_in*>(found->ai_addr)->sin_addr.s_addr),
                        bind(probe, found->ai_addr, found->ai_addrlen) == 0};
  close(probe);
  freeaddrinfo(found);
  return address;
}

BootPlan plan_boot(const Hostfile& hostfile, const std::string& master, const std::string& computer,
                   const Resolver& resolver) {
  const Planner planner(computer, resolver);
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
    } else if (!listed || listed->name == "localhost") {
      listed = node;
    }
  }

  const std::string name = master.empty() ? planner.choose_master(listed, plan.others) : master;
  plan.master = {name, listed ? listed->options : hostfile.defaults};
  if (!listed || listed->name != name) plan.master.options.erase("ip");
  const auto own_line = std::ranges::find_if(plan.others, [&](const NodeEntry& node) {
    return node.name == name || (node.address() == name && !node.shares_address);
  });
  if (own_line != plan.others.end()) {
    plan.master = *own_line;
    plan.others.erase(own_line);
  }
  planner.check(plan);
  return plan;
}

}  // namespace ising
