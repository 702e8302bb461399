#include "ensemble/delivery.hpp"

#include <type_traits>

namespace halocline::ensemble {
namespace {

// Bookmarks are stored, so any change to these lists needs a new checkpoint format.
static_assert(sizeof(scheme::Ledger) == 144, "list the ledger's new field in transfer_state");

void transfer_state(auto& stream, auto& state, std::uint32_t format) {
  auto& ledger = state.ledger;
  stream(ledger.time, ledger.rate, ledger.steps, ledger.status, ledger.entrained_volume);
  stream(ledger.inflow_volume.left.lower, ledger.inflow_volume.left.upper,
         ledger.inflow_volume.right.lower, ledger.inflow_volume.right.upper);
  stream(ledger.shortfall_volume.left, ledger.shortfall_volume.right, ledger.mean_inflow.left,
         ledger.mean_inflow.right);
  stream(state.area.lower, state.area.upper, state.discharge.lower, state.discharge.upper);
  if (format < 2) return;
  stream(ledger.side_volume.lower, ledger.side_volume.upper, ledger.side_shortfall_volume,
         ledger.displaced_volume, ledger.salt_inflow);
  stream(state.salinity.lower, state.salinity.upper, state.corrected);
}

/// Whether a value follows.
template <class Optional>
bool transfer_presence(auto& stream, Optional& optional) {
  bool present = optional.has_value();
  stream(present);
  if constexpr (!std::is_const_v<Optional>) {
    if (present) optional.emplace();
  }
  return present;
}

void transfer_outcome(auto& stream, auto& outcome) {
  if (!transfer_presence(stream, outcome)) return;
  stream(outcome->status, outcome->steady, outcome->steps, outcome->end_time, outcome->failure_x,
         outcome->shortfall_volume);
}

void transfer_bookmark(auto& stream, auto& bookmark, std::uint32_t format = checkpoint_format) {
  transfer_state(stream, bookmark.state, format);
  transfer_state(stream, bookmark.at_last_output, format);
  stream(bookmark.outputs_done, bookmark.gauges_done);
  transfer_outcome(stream, bookmark.outcome);
  if (format >= 2) stream(bookmark.predictions_done, bookmark.time_at_river_end);
}

void transfer_ticket(auto& stream, auto& ticket) {
  stream(ticket.member);
  if (transfer_presence(stream, ticket.bookmark)) transfer_bookmark(stream, *ticket.bookmark);
}

void transfer_delivery(auto& stream, auto& delivery) {
  auto& report = delivery.report;
  stream(report.member, report.bed, report.time_at_river_end, delivery.steps, delivery.warning);
  for (auto* frames : {&report.outputs, &report.gauges, &report.predictions}) {
    stream(frames->first, frames->count, frames->values);
  }
  transfer_outcome(stream, report.outcome);
  if (transfer_presence(stream, delivery.bookmark)) transfer_bookmark(stream, *delivery.bookmark);
}

}  // namespace

std::size_t bytes_of(const MemberState& state) {
  return (4 * state.area.lower.size() + 2 * state.salinity.lower.size() + state.corrected.size()) *
         sizeof(double);
}

std::size_t Delivery::bytes() const {
  const std::size_t values = report.bed.capacity() + report.outputs.values.capacity() +
                             report.gauges.values.capacity() + report.predictions.values.capacity();
  return sizeof(Delivery) + values * sizeof(double) +
         (bookmark ? bytes_of(bookmark->state) + bytes_of(bookmark->at_last_output) : 0);
}

void encode(output::Encoder& encoder, const Ticket& ticket) {
  transfer_ticket(encoder, ticket);
}

void decode(output::Decoder& decoder, Ticket& ticket) {
  transfer_ticket(decoder, ticket);
}

void encode(output::Encoder& encoder, const Bookmark& bookmark) {
  transfer_bookmark(encoder, bookmark);
}

void decode(output::Decoder& decoder, Bookmark& bookmark, std::uint32_t format) {
  transfer_bookmark(decoder, bookmark, format);
}

void encode(output::Encoder& encoder, const Delivery& delivery) {
  transfer_delivery(encoder, delivery);
}

void decode(output::Decoder& decoder, Delivery& delivery) {
  transfer_delivery(decoder, delivery);
}

}  // namespace halocline::ensemble
