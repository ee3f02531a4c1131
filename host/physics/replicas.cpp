#include "host/physics/replicas.hpp"

namespace ising {
namespace {

using Replicas = std::vector<const Result*>;

// Each replica weighs the same, since the length of one that ends by its errors depends on its
// data. Derived observables are formed from these moments, so a short run's bias does not stay.
Averages moments_of(const Replicas& replicas, const Physics& physics) {
  Averages all{&physics, &replicas.front()->statistics.origin};
  for (const Result* replica : replicas) {
    Averages own{&physics, &replica->statistics.origin, replica->statistics.sums};
    for (std::size_t x = 0; x < all.origin->size(); ++x) {
      const double shift = (*own.origin)[x] - (*all.origin)[x];
      own.sums[2 * x + 2] += shift * (2 * own.sums[2 * x + 1] + shift * own.count());
      own.sums[2 * x + 1] += shift * own.count();
    }
    all.add(own.sums, 1 / own.count());
  }
  return all;
}

// The ratio of scatter to errors, squared, that chance exceeds as seldom as 4.5 standard deviations
// (Wilson and Hilferty, Proc. Natl. Acad. Sci. 17, 684). Very many replicas would notice that
// errors are only good to some per cent.
double most_scatter(double replicas) {
  const double spread = 2 / (9 * std::min(replicas - 1, 200.0));
  return std::pow(1 - spread + 4.5 * std::sqrt(spread), 3);
}

// The flags are those of the replica in the middle, since one of many may well look bad by chance.
Result pooled(Replicas replicas, const Physics& physics) {
  const Averages moments = moments_of(replicas, physics);
  const auto count = static_cast<double>(replicas.size());
  std::ranges::stable_sort(replicas, {}, [](const Result* one) {
    return std::pair(one->doubt, -one->statistics.sweeps_needed);
  });
  const Result& middle = *replicas[(replicas.size() - 1) / 2];
  Statistics all = middle.statistics;
  all.measurements = 0;
  std::int64_t sweeps = 0;
  for (const Result* one : replicas) {
    sweeps = std::max(sweeps, one->sweeps_done);
    all.thermalization = std::max(all.thermalization, one->statistics.thermalization);
    all.measurements += one->statistics.measurements;
    if (one->statistics.starts_agree == false) all.starts_agree = false;
  }
  bool is_scattered = false;
  for (const Observable& observable : physics.observables()) {
    const auto average = [&](auto of) {
      double sum = 0;
      for (const Result* one : replicas) sum += of(one->statistics[observable.key]);
      return sum / count;
    };
    const double centre = average([](const Estimate& one) { return one.mean.value_or(NAN); });
    const double scatter =
        average([&](const Estimate& one) { return std::pow(one.mean.value_or(NAN) - centre, 2); });
    const double noise =
        average([](const Estimate& one) { return std::pow(one.error.value_or(NAN), 2); });
    is_scattered = is_scattered || scatter * count / (count - 1) >
                                       most_scatter(count) * noise + 1e-22 * centre * centre;
    Estimate& estimate = all.estimates[observable.key];
    estimate.mean = if_finite(observable.value(moments));
    estimate.tau = if_finite(average([](const Estimate& one) { return one.tau.value_or(NAN); }));
    estimate.one_event = average([](const Estimate& one) { return one.one_event; });
    estimate.with_cumulant = average([](const Estimate& one) { return one.with_cumulant; });
    estimate.error = if_finite(std::max(std::sqrt(noise / count), estimate.one_event));
  }
  Result result = result_of(physics, sweeps, {}, std::move(all));
  result.doubt =
      std::min({result.doubt, middle.doubt, is_scattered ? Doubt::replicas : Doubt::none});
  return result;
}

}  // namespace

Result pooled(const PointList& job, const Results& points, std::int64_t row) {
  Replicas replicas;
  const auto end = points.lower_bound((row + 1) * job.physics.replicas);
  for (auto one = points.lower_bound(row * job.physics.replicas); one != end; ++one)
    replicas.push_back(&one->second);
  const auto keep_any = [&](auto is_wanted) {
    if (std::ranges::any_of(replicas, is_wanted)) std::erase_if(replicas, std::not_fn(is_wanted));
    return !replicas.empty() && is_wanted(replicas.front());
  };
  const bool has_ended = keep_any([](const Result* one) { return one->has_ended; });
  const bool has_data =
      keep_any([](const Result* one) { return one->statistics.measurements > 0; });
  Result result = replicas.empty()                  ? Result{}
                  : has_data && replicas.size() > 1 ? pooled(replicas, job.row(row))
                                                    : *replicas.front();
  if (job.physics.replicas > 1) result.final.clear();
  result.replicas = std::ssize(replicas);
  result.has_ended = has_ended && result.replicas == job.physics.replicas;
  return result;
}

}  // namespace ising
