#include "worker/stripes/transfer.hpp"

namespace ising {

Transfer::Transfer(Stripe& stripe, const Order& order)
    : stripe_(stripe),
      resize_(std::visit([](const auto& any) { return any.resize; }, order)),
      from_top_(std::holds_alternative<SendFirst>(order)) {
  if (const auto* settle = std::get_if<Settle>(&order)) {
    goal_ = settle->rows;
    if (settle->rows.empty() && stripe.owned().empty()) stripe.set_owned(settle->rows);
    stripe.expect(settle->rows);
  } else {
    const Instruction instruction = from_top_ ? Instruction(std::get<SendFirst>(order))
                                              : Instruction(std::get<SendLast>(order));
    unsent_ = instruction.count;
    receiver_ = instruction.to;
  }
}

std::optional<Slices> Transfer::next_piece() {
  const auto [top, bottom] = stripe_.owned();
  const std::int64_t count = std::min({unsent_, bottom - top, rows_per_piece(stripe_.lattice())});
  if (count == 0) return std::nullopt;
  const Rows rows = from_top_ ? Rows{top, top + count} : Rows{bottom - count, bottom};
  Slices piece{resize_, rows, stripe_.read(rows)};
  stripe_.set_owned(from_top_ ? Rows{rows.end, bottom} : Rows{top, rows.begin});
  unsent_ -= count;
  return piece;
}

bool Transfer::wants(const Slices& piece) const {
  const Rows owned = stripe_.owned();
  return piece.resize == resize_ &&
         (piece.rows.begin == owned.end || piece.rows.end == owned.begin);
}

void Transfer::attach(const Slices& piece) {
  stripe_.set_owned(stripe_.owned().joined(piece.rows));
  stripe_.write(piece.rows, piece.slices);
}

}  // namespace ising
