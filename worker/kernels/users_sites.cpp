// A user's model: this file cuts rows into chunks, and the model's own code walks each of them.
//
// A half-sweep updates the even slices or the odd ones, one sublattice after another. So no site is
// updated together with any of its neighbours, not even a diagonal one.
#include "worker/kernels/columns.hpp"
#include "worker/kernels/kernel.hpp"
#include "worker/kernels/sites.hpp"

namespace ising {
namespace {

class UsersSites final : public Sites, private ising_chunk {
 public:
  UsersSites(const Model& model, Rows owned, const std::string& kernel,
             const std::function<void()>& now_and_then, LoadedModel& code)
      : ising_chunk{give_column, give_draw, nullptr, 0, 0, nullptr, 0, 0},
        code_(code),
        stripe_(model.lattice, owned),
        columns_(stripe_, implementation(kernel).generate),
        is_wide_(kernel.starts_with("avx")),
        update_keys_(round_keys(model.seed, Purpose::users_update)),
        measure_keys_(round_keys(model.seed, Purpose::users_measurement)),
        chunk_sums_(code->sums) {
    sums = chunk_sums_.data();
    code.turn_to(model.lattice, model.temperature, model.parameters);
    const RoundKeys keys = round_keys(model.seed, Purpose::users_start);
    for (const int parity : {0, 1}) {
      for_chunks(owned, parity, 0, keys, [&] {
        start_chunk(model.start);
        if (++chunks_started_ % 1024 == 0) now_and_then();
      });
    }
  }

  Stripe& stripe() override { return stripe_; }

  void update(Rows rows, std::int64_t half_sweep) override {
    phase = static_cast<int>(half_sweep / 2 % code_->phases);
    const std::int64_t sweep = half_sweep / 2 / code_->phases + 1;
    for_chunks(rows, static_cast<int>(half_sweep & 1), half_sweep, update_keys_,
               [&] { walk(code_->update[is_wide_], "update()", sweep); });
  }

  // The odd slices are the last to be updated.
  void measure(Rows rows, Share share, std::int64_t sweeps, std::span<std::int64_t> to) override {
    for (const int parity : {0, 1}) {
      if (share == (parity == 0 ? Share::early : Share::late)) continue;
      for_chunks(rows, parity, sweeps, measure_keys_, [&] {
        walk(code_->measure[is_wide_], "measure()", sweeps);
        for (std::size_t sum = 0; sum < chunk_sums_.size(); ++sum) add_up(sum, to, sweeps);
      });
    }
  }

 private:
  static constexpr int most_draws = 1 << 20;

  static UsersSites& owner(const ising_chunk* chunk) {
    return *static_cast<UsersSites*>(const_cast<ising_chunk*>(chunk));
  }
  static const void* give_column(const ising_chunk* chunk, ising_column kind, int number) {
    return owner(chunk).columns_.column(kind, number);
  }
  static std::uint32_t give_draw(const ising_chunk* chunk, int number, int site) {
    if (number >= most_draws - 1) LoadedModel::give_up();
    return owner(chunk).columns_.draw(number, site);
  }

  void start_chunk(Start start) {
    constexpr std::uint32_t cold_share = 1U << 30;  // a quarter
    if (start != Start::hot) walk(code_->cold_start, "cold_start()", 0);
    if (start == Start::cold) return;
    const std::int64_t bytes = code_->site_bytes;
    auto* const own = static_cast<std::uint8_t*>(sites);
    const Bytes cold(own, own + count * bytes);
    walk(code_->hot_start, "hot_start()", 0);
    const auto* draws =
        static_cast<const std::uint32_t*>(columns_.column(ising_draw, most_draws - 1));
    for (int i = 0; i < count && start == Start::warm; ++i) {
      if (draws[i] < cold_share) std::memcpy(own + i * bytes, &cold[i * bytes], bytes);
    }
  }

  // A chunk takes as many slices as it can, but does not cross the lattice's seam. Slices of one
  // parity do not touch, so each few of them go through all their parts while they are in the
  // cache.
  void for_chunks(Rows rows, int parity, std::uint64_t half_sweep, const RoundKeys& keys,
                  auto visit) {
    const Lattice& lattice = stripe_.lattice();
    const std::int64_t each = lattice.width / lattice.parts();
    const std::int64_t together = std::max(each, Chunk::most_sites / each * each);
    for (const std::int64_t lap : {-lattice.height, std::int64_t{0}, lattice.height}) {
      const Rows some = rows.within({lap, lap + lattice.height});
      const std::int64_t end = ((some.end + 1 - parity) >> 1) * each;
      for (std::int64_t top = ((some.begin + 1 - parity) >> 1) * each; top < end; top += together) {
        const std::int64_t bottom = std::min(end, top + together);
        for (int part = 0; part < lattice.parts(); ++part) {
          for (std::int64_t first = top; first < bottom; first += Chunk::most_sites) {
            count = static_cast<int>(std::min(Chunk::most_sites, bottom - first));
            sites =
                columns_.turn_to({part, parity, first, count, lap / 2 * each, half_sweep, &keys});
            visit();
          }
        }
      }
    }
  }

  [[noreturn]] static void fail(std::int64_t sweep, const std::string& how) {
    throw ModelFault((sweep > 0 ? "in sweep " + std::to_string(sweep) + ", " : "") + how);
  }

  void walk(ising_walk function, const char* name, std::int64_t sweep) {
    try {
      LoadedModel::guarded(name, [&] { function(this); });
    } catch (const ModelFault& fault) {
      fail(sweep, fault.what());
    }
    constexpr std::array misuses{
        "steps further than to a neighbour; a step is -1, 0 or 1 along each axis",
        "uses an axis that the lattice lacks; axes count from 0",
        "reads a site, which a start cannot do; use coordinate() and uniform()",
        "adds to a sum; only measure() can do that, and only to one of the SUMS"};
    if (misuse > 0) {
      fail(sweep, std::string(name) + ", in line " + std::to_string(misuse / ising_misuses) + ", " +
                      misuses[misuse % ising_misuses]);
    }
    if (cost_is_nan != 0)
      fail(sweep, std::string(name) + " gave metropolis() NaN as a cost" + look_for_nan);
  }

  void add_up(std::size_t sum, std::span<std::int64_t> to, std::int64_t sweeps) const {
    constexpr FineUnits one = FineUnits{1} << ising_fine_bits;
    const ising_sum& more = chunk_sums_[sum];
    const std::int64_t roughly = std::int64_t{more.millions} << 20;
    const std::int64_t whole_terms = roughly + static_cast<std::int32_t>(more.wrapped - roughly);
    const FineUnits total = fine_units_of(to, sum) + whole_terms * one +
                            more.coarse * (one >> ising_coarse_bits) + more.fine;
    const FineUnits whole = total >> ising_fine_bits;
    if (more.changed_bits >> 52 != 0 || whole > largest_sum || whole < -largest_sum) {
      fail(sweeps, "measure() added NaN or a huge number to the sum " + code_.sum_names().at(sum) +
                       "; a term must stay below 8e12, and a sum below 9e15" + look_for_nan);
    }
    to[2 * sum] = static_cast<std::int64_t>(whole);
    to[2 * sum + 1] = static_cast<std::int64_t>(total & (one - 1));
  }

  static constexpr std::int64_t largest_sum = (std::int64_t{1} << 53) - 1;  // 1024 of them fit
  static constexpr const char* look_for_nan =
      "; look for a division by 0, the root or logarithm of a negative number, or sites that grow "
      "without end";

  LoadedModel& code_;
  Stripe stripe_;
  Columns columns_;
  bool is_wide_;
  RoundKeys update_keys_;
  RoundKeys measure_keys_;
  std::vector<ising_sum> chunk_sums_;
  std::int64_t chunks_started_ = 0;
};

}  // namespace

std::unique_ptr<Sites> users_sites(const Model& model, Rows owned, const std::string& kernel,
                                   const std::function<void()>& now_and_then, LoadedModel& code) {
  return std::make_unique<UsersSites>(model, owned, kernel, now_and_then, code);
}

}  // namespace ising
