// What a run has learnt about its workers and their links: the figures of the model.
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

  // `now` are the stripes after the sweeps that have been ordered, and may be newer than `period`.
  void observe(const Period& period, const Partition& now);
  void probed(int worker, const Times& times);
  void sounded(int worker, std::optional<Link> link);

  // A worker's `notices`-th notice that it is behind with an order. Gives the estimates that follow
  // from it, or none if it proves nothing.
  std::optional<Estimates> if_behind(int worker, const Times& times, int notices) const;

  // A parked worker is timed only if it is its speed, its stalls or its link that keeps it parked.
  bool wants_probe(int worker) const;

  // The workers that the best team leaves out, and whose links are markedly worse than any of its
  // own.
  std::vector<int> too_thinly_linked() const;

  // Those that should begin now. Most calls return none.
  std::vector<LinkSurvey::Sounding> soundings(const Partition& partition);

  // While this holds, the model may blame the wrong workers.
  bool is_sounding_ring() const { return links_.is_sounding_ring(); }

  // Until a worker has been timed, the model has a guess on the slow side.
  const SweepModel& model() const { return model_; }
  bool is_known(int worker) const { return speeds_[worker].is_known(); }

  // Standard errors to allow for. Among more workers, one is likelier to look slow by chance.
  double caution() const;

  // The seconds for which the present speeds can be expected to last.
  double lasting() const { return lasting_; }

  // The seconds that all periods have taken.
  double now() const { return now_; }

  // The sweeps of the present team, lately: their seconds, and what the model says of them.
  struct Record {
    double seconds = 0;
    double modelled = 0;
    double sweeps = 0;
  };
  const Record& record() const { return record_; }

  // Of a sweep by the first worker alone, once it has been timed for long enough to tell.
  std::optional<double> sweep_seconds() const {
    if (!is_known(0)) return std::nullopt;
    return static_cast<double>(model_.lattice.height) / model_.workers[0].speed;
  }

 private:
  struct Suspects {
    double count = 1;
    double size = tuning::first_noise;  // of all together
  };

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
  Suspects changes_;  // those that were borne out
  Suspects spikes_;   // and those that were not
  double lasting_ = tuning::first_lasting;
  double now_ = 0;
  double epoch_seconds_ = tuning::time_slice;  // between the last two exchanges
  std::vector<int> team_;
  Record record_;
  LinkSurvey links_;
  double next_sounding_ = 0;
  double soundings_at_once_ = 1;  // at most
  double exchange_when_sounded_ = least_exchange();
};

}  // namespace ising
