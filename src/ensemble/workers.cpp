#include "ensemble/workers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

namespace halocline::ensemble {
namespace {

constexpr std::size_t most_tickets_per_reply = 256;

void nap() {
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

}  // namespace

Workers::Workers(Cluster* cluster) : cluster_(cluster), active_(ranks() - 1) {}

Workers::~Workers() {
  answer_greeted({.stop = true});
  while (any_active()) {
    const auto received = receive();
    if (!received) {
      nap();
    } else if (!received->second.last) {
      cluster_->send(received->first, pack(Reply{.stop = true}));
    }
  }
}

std::optional<std::pair<int, Request>> Workers::receive() {
  const auto message = any_active() ? cluster_->try_receive() : std::nullopt;
  if (!message) return std::nullopt;
  Request request = unpack_request(message->bytes);
  if (request.last) --active_;
  if (!request.error.empty() && !error_) {
    const std::string text = fmt::format("rank {}: {}", message->from, request.error);
    error_ = request.bad_input ? std::make_exception_ptr(InputError(text))
                               : std::make_exception_ptr(std::runtime_error(text));
  }
  return std::pair(message->from, std::move(request));
}

void Workers::answer_greeted(const Reply& reply) {
  for (const int rank : std::exchange(greeted_, {})) cluster_->send(rank, pack(reply));
}

bool Workers::greet(Plan& plan) {
  bool same_devices = true;
  stepping_ranks_ = plan.backend ? 1 : 0;
  while (std::ssize(greeted_) < active_) {
    const auto received = receive();
    if (!received) {
      nap();
      continue;
    }
    const auto& [rank, request] = *received;
    if (!request.last) greeted_.push_back(rank);
    if (error_) std::rethrow_exception(error_);
    if (request.identity != plan.identity()) {
      throw InputError(fmt::format(
          "rank {} has another case, input file, precision or shard than rank 0; ranks share one "
          "run, so give --no-mpi if each is meant to run on its own",
          rank));
    }
    if (request.device.empty()) continue;
    ++stepping_ranks_;
    if (plan.provenance.device.empty()) plan.provenance.device = request.device;
    same_devices = same_devices && request.device == plan.provenance.device;
  }
  plan.require_device();
  return same_devices;
}

void Workers::start(std::size_t members) {
  answer_greeted({.remaining = members});
}

bool Workers::serve(Dispatcher& dispatcher, Stepper& stepper) {
  int served = 0;
  while (served < ranks()) {
    auto received = receive();
    if (!received) break;
    ++served;
    auto& [rank, request] = *received;
    for (Delivery& delivery : request.deliveries) {
      stepper.outbox().post_without_waiting(std::move(delivery));
    }
    if (request.stop || error_) stepper.stop();
    if (request.last) continue;

    // Fewer at a time toward the end, so that the ranks finish together.
    Reply reply = {.stop = stepper.stopping()};
    const std::size_t count =
        std::min({request.tickets_wanted, share_of(dispatcher.remaining(), 4 * ranks()),
                  most_tickets_per_reply});
    while (!reply.stop && reply.tickets.size() < count) {
      std::optional<Ticket> ticket = dispatcher.take(1);
      if (!ticket) break;
      reply.tickets.push_back(std::move(*ticket));
    }
    reply.remaining = dispatcher.remaining();
    cluster_->send(rank, pack(reply));
    if (stepper.outbox().half_full()) break;
  }
  return served > 0;
}

}  // namespace halocline::ensemble
