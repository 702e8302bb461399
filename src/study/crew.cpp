#include "study/crew.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "output/bytes.hpp"

namespace halocline::study {
namespace {

/// The message that tells the other ranks which run to join. A null `source` tells them to exit.
std::vector<std::byte> order_for(const CaseSource* source) {
  std::vector<std::byte> order;
  output::Encoder encode([&](std::span<const std::byte> bytes) {
    order.insert(order.end(), bytes.begin(), bytes.end());
  });
  encode(source != nullptr);
  if (source != nullptr) {
    encode(source->overrides.size());
    for (const std::string& assignment : source->overrides) encode(assignment);
    encode(source->fitted.size());
    for (const std::vector<double>& column : source->fitted) encode(column);
  }
  encode.flush();
  return order;
}

/// Returns whether there is a run to join.
bool take_order(std::span<const std::byte> order, CaseSource& source) {
  output::Decoder decode(
      [&](std::span<std::byte> bytes) {
        std::ranges::copy(order.first(bytes.size()), bytes.begin());
        order = order.subspan(bytes.size());
      },
      order.size());
  bool has_run = false;
  decode(has_run);
  if (!has_run) return false;
  source.overrides.resize(decode.count());
  for (std::string& assignment : source.overrides) decode(assignment);
  source.fitted.resize(decode.count());
  for (std::vector<double>& column : source.fitted) decode(column);
  return true;
}

}  // namespace

Crew::~Crew() {
  tell_all(order_for(nullptr));
}

void Crew::tell_all(const std::vector<std::byte>& order) const {
  for (int rank = 1; cluster_ != nullptr && rank < cluster_->size(); ++rank) {
    cluster_->send(rank, order);
  }
}

Summary Crew::run(const CaseSource& source, const RunOptions& options) const {
  tell_all(order_for(&source));
  return *ensemble::run_on(cluster_, source, options);
}

void join_crew(ensemble::Cluster& cluster, CaseSource source, const RunOptions& options) {
  while (true) {
    const std::optional<ensemble::Cluster::Message> message = cluster.try_receive();
    if (!message) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    } else if (take_order(message->bytes, source)) {
      ensemble::run_on(&cluster, source, options);
    } else {
      return;
    }
  }
}

}  // namespace halocline::study
