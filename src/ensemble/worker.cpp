// A rank other than 0: it asks for members, steps them, and sends back their reports.
#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "ensemble/stopwatch.hpp"
#include "ensemble/workers.hpp"

namespace halocline::ensemble {
namespace {

/// Tickets from rank 0, fetched by the thread that may talk to it.
class RemoteTickets final : public TicketSupply {
 public:
  explicit RemoteTickets(std::size_t remaining) : elsewhere_(remaining) {}

  std::optional<Ticket> take(std::size_t wanted) override {
    std::unique_lock lock(mutex_);
    while (tickets_.empty() && elsewhere_ > 0) {
      wanted_ = std::max(wanted_, wanted);
      arrived_.wait(lock);
    }
    if (tickets_.empty()) return std::nullopt;
    Ticket ticket = std::move(tickets_.front());
    tickets_.pop_front();
    return ticket;
  }

  std::size_t remaining() const override {
    const std::lock_guard lock(mutex_);
    return tickets_.size() + elsewhere_;
  }

  std::size_t wanted() const {
    const std::lock_guard lock(mutex_);
    return wanted_;
  }

  void receive(Reply reply) {
    const std::lock_guard lock(mutex_);
    std::ranges::move(reply.tickets, std::back_inserter(tickets_));
    elsewhere_ = reply.stop ? 0 : reply.remaining;
    wanted_ = 0;
    arrived_.notify_all();
  }

 private:
  mutable std::mutex mutex_;
  std::condition_variable arrived_;
  std::deque<Ticket> tickets_;
  std::size_t elsewhere_;
  std::size_t wanted_ = 0;
};

Reply ask(Cluster& cluster, const Request& request) {
  cluster.send(0, pack(request));
  while (true) {
    if (const auto message = cluster.try_receive()) return unpack_reply(message->bytes);
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

/// Leaves in `last` what is still to be sent.
void work(Cluster& cluster, const Plan& plan, Request& last) {
  const Reply first = ask(cluster, {.identity = plan.identity(), .device = plan.provenance.device});
  if (first.stop || !plan.backend) return;
  RemoteTickets tickets(first.remaining);
  Stepper stepper(plan, tickets, share_of(first.remaining, cluster.size()), cluster.size());
  Outbox& outbox = stepper.outbox();
  const double interval = std::min(plan.options.checkpoint_seconds, 0.5);
  try {
    for (Stopwatch since_request; !outbox.finished(); outbox.wait(std::chrono::milliseconds(1))) {
      if (tickets.wanted() == 0 && !outbox.half_full() && since_request.seconds() < interval) {
        continue;
      }
      const bool stop = plan.options.on_progress && !plan.options.on_progress({});
      Reply reply = ask(
          cluster, {.deliveries = outbox.take(), .tickets_wanted = tickets.wanted(), .stop = stop});
      if (reply.stop) stepper.stop();
      tickets.receive(std::move(reply));
      since_request.restart();
    }
  } catch (...) {
    tickets.receive({.stop = true});  // or the stepper would wait for ever
    throw;
  }
  last.deliveries = outbox.take();
  if (stepper.error()) std::rethrow_exception(stepper.error());
}

}  // namespace

void work_for_rank_0(Cluster& cluster, const CaseSource& source, const RunOptions& options) {
  Request last = {.last = true};
  try {
    work(cluster, Plan(source, options, &cluster), last);
  } catch (const std::exception& error) {
    last.error = error.what();
    last.bad_input = dynamic_cast<const InputError*>(&error) != nullptr;
  }
  cluster.send(0, pack(last));
}

}  // namespace halocline::ensemble
