#include "host/balance/link_survey.hpp"

#include <algorithm>
#include <set>

namespace ising {

void LinkSurvey::plan(Sounding sounding) {
  if (nodes_[sounding.worker] != nodes_[sounding.peer] && !under_way_.contains(sounding.worker))
    planned_.emplace(sounding.worker, sounding);
}

bool LinkSurvey::is_sounding_ring() const {
  const auto in_ring = [](const auto& entry) { return entry.second.in_ring; };
  return std::ranges::any_of(planned_, in_ring) || std::ranges::any_of(under_way_, in_ring);
}

// A parked worker may never answer, so its sounding holds up no other.
std::vector<LinkSurvey::Sounding> LinkSurvey::begin() {
  std::set<int> busy;
  const auto occupy = [&](const Sounding& sounding) {
    if (sounding.in_ring) busy.insert({nodes_[sounding.worker], nodes_[sounding.peer]});
  };
  for (const auto& entry : under_way_) occupy(entry.second);
  std::vector<Sounding> begun;
  for (const auto& [worker, sounding] : planned_) {
    if (busy.contains(nodes_[worker]) || busy.contains(nodes_[sounding.peer])) continue;
    occupy(sounding);
    begun.push_back(sounding);
  }
  for (const Sounding& sounding : begun) under_way_.insert(planned_.extract(sounding.worker));
  return begun;
}

// A busy peer is slow to answer, so then the round trip says nothing of the latency.
void LinkSurvey::answer(int worker, std::optional<Link> link) {
  const Sounding sounding = under_way_.at(worker);
  under_way_.erase(worker);
  if (!link) return;
  if (!sounding.in_ring) link->latency = std::min(link->latency, of(worker).latency);
  results_[nodes_[worker]].as_worker = link;
  results_[nodes_[sounding.in_ring ? sounding.peer : worker]].as_peer = link;
}

Link LinkSurvey::of(int worker) const {
  const auto found = results_.find(nodes_[worker]);
  if (found == results_.end()) return {};
  const Link one = found->second.as_worker.value_or(found->second.as_peer.value_or(Link{}));
  const Link other = found->second.as_peer.value_or(one);
  return {std::min(one.latency, other.latency),
          std::min(one.seconds_per_byte, other.seconds_per_byte)};
}

}  // namespace ising
