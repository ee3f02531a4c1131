// What a job has learnt about its workers and their links: the figures of the model.
#pragma once

#include "host/balance/link_survey.hpp"
#include "host/balance/period.hpp"
#include "host/balance/speed_estimate.hpp"
#include "host/balance/sweep_model.hpp"

namespace ising {

class Estimates {
 public:
  // Without `halo`, the depth is automatic. With a hub, all links lead through the host's computer.
  Estimates(const Lattice& lattice, std::optional<std::int64_t> halo, const SweepPlan& plan = {},
            bool has_hub = false)
      : model_{.lattice = lattice, .halo = halo, .workers = {}, .plan = plan}, has_hub_(has_hub) {}

  // Workers with the same `node` need no link.
  void add_worker(int node);

  // These forget speeds, and keep what is known of the links.
  void forget(int worker);
  void change_lattice(const Lattice& lattice);

  // `now` are the stripes after the sweeps that have been ordered, and may be newer than `period`.
  void observe(const Period& period, const Partition& now);
  void probed(int worker, const Times& times);
  void sounded(int worker, std::optional<Link> link);

  // The estimates that follow from a worker's notice that it is behind with an order, if any.
  std::optional<Estimates> if_behind(int worker, const Times& times) const;

  // A parked worker is timed only if it is its speed, its stalls or its link that keeps it parked.
  bool wants_probe(int worker) const;

  // Those that should begin now. Most calls return none.
  std::vector<LinkSurvey::Sounding> soundings(const Partition& partition);

  bool is_sounding_ring() const { return links_.is_sounding_ring(); }

  // Until a worker has been timed, the model has a guess on the slow side.
  const SweepModel& model() const { return model_; }
  bool is_known(int worker) const { return speeds_[worker].is_known(); }
  bool are_known(const std::vector<int>& team) const {
    return std::ranges::all_of(team, [&](int i) { return is_known(i); });
  }

  // Standard errors to allow for. Among more workers, one is likelier to look slow by chance.
  double caution() const;

  // The seconds for which the present speeds can be expected to last.
  double lasting() const { return lasting_; }

  // Of a sweep by the quickest worker alone, but for one. Infinite if none has been timed.
  double quickest_sweep(int without = -1) const;

 private:
  double least_exchange() const {
    return has_hub_ ? tuning::tunnel_exchange : tuning::quickest_exchange;
  }
  void learn_exchange(const Period& period);
  void weigh(SpeedEstimate::Outcome outcome);
  void update_model();

  SweepModel model_;
  bool has_hub_;
  std::vector<SpeedEstimate> speeds_;
  double fastest_ = 0;
  double changes_over_spikes_ =
      0;  // the sizes of the suspects that were borne out, less the others'
  double lasting_ = tuning::first_lasting;
  double now_ = 0;  // the seconds that all periods have taken
  std::vector<int> team_;
  double team_seconds_ = 0;  // for which its exchanges have been timed lately
  LinkSurvey links_;
  double next_sounding_ = 0;
  double soundings_at_once_ = 1;  // at most
  double exchange_when_sounded_ = least_exchange();
};

}  // namespace ising
