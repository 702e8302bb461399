#include "ensemble/stepper.hpp"

#include <algorithm>
#include <atomic>
#include <cstdint>

#include "ensemble/stopwatch.hpp"

namespace halocline::ensemble {
namespace {

/// The jobs of one call to the back end.
class Round final : public JobSource {
 public:
  Round(TicketSupply& tickets, JobContext& context, std::size_t share)
      : tickets_(tickets), context_(context), left_(static_cast<std::int64_t>(share)) {}

  std::size_t remaining() const override {
    return std::min<std::size_t>(std::max<std::int64_t>(left_, 0), tickets_.remaining());
  }

  std::unique_ptr<Job> next() override {
    while (!context_.stopping) {
      const std::int64_t left = left_--;
      std::optional<Ticket> ticket = left > 0 ? tickets_.take(left) : std::nullopt;
      if (!ticket) break;
      if (auto job = start_job(std::move(*ticket), context_)) return job;
    }
    return nullptr;
  }

 private:
  TicketSupply& tickets_;
  JobContext& context_;
  std::atomic<std::int64_t> left_;
};

}  // namespace

Stepper::Stepper(const Plan& plan, TicketSupply& tickets, std::size_t share, int ranks)
    : outbox_(plan.outbox_bytes),
      context_{plan.setup, plan.layout, outbox_, plan.options.checkpoint_seconds, ranks},
      thread_([this, &plan, &tickets, share] {
        const Stopwatch stopwatch;
        try {
          while (plan.backend && !context_.stopping && tickets.remaining() > 0) {
            Round round(tickets, context_, share);
            plan.backend->run(round, plan.layout.stops);
          }
        } catch (...) {
          error_ = std::current_exception();
          stop();
        }
        seconds_ = stopwatch.seconds();
        outbox_.mark_finished();
      }) {}

Stepper::~Stepper() {
  stop();
  outbox_.abandon();
  thread_.join();
}

}  // namespace halocline::ensemble
