#include "ensemble/gpu_choice.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <sstream>

namespace halocline::ensemble {

std::vector<std::vector<std::size_t>> deal(const std::vector<std::vector<std::string>>& seen) {
  struct Sighting {
    std::size_t rank;
    std::size_t place;
  };
  std::vector<std::string> uuids;
  std::map<std::string, std::vector<Sighting>> sightings;
  for (std::size_t rank = 0; rank < seen.size(); ++rank) {
    for (std::size_t place = 0; place < seen[rank].size(); ++place) {
      const std::string& uuid = seen[rank][place];
      if (!sightings.contains(uuid)) uuids.push_back(uuid);
      sightings[uuid].push_back({rank, place});
    }
  }
  // Those that leave the least choice go first.
  std::ranges::stable_sort(uuids, {}, [&](const auto& uuid) { return sightings[uuid].size(); });
  std::vector<std::vector<std::size_t>> hands(seen.size());
  for (const std::string& uuid : uuids) {
    const Sighting taker = std::ranges::min(sightings[uuid], {}, [&](const Sighting& one) {
      return std::pair(hands[one.rank].size(), seen[one.rank].size());
    });
    hands[taker.rank].push_back(taker.place);
  }
  std::map<std::string, int> sharers;
  for (std::size_t rank = 0; rank < seen.size(); ++rank) {
    if (!hands[rank].empty() || seen[rank].empty()) continue;
    const auto least_shared =
        std::ranges::min_element(seen[rank], {}, [&](const auto& uuid) { return sharers[uuid]; });
    ++sharers[*least_shared];
    hands[rank].push_back(least_shared - seen[rank].begin());
  }
  return hands;
}

GpuOffer find_gpus(bool wanted, const Cluster* cluster) {
  GpuOffer offer = {wanted ? cuda::inventory() : cuda::Inventory{}, {}};
  if (cluster == nullptr) {
    for (std::size_t i = 0; i < offer.inventory.devices.size(); ++i) offer.dealt.push_back(i);
    return offer;
  }
  std::string own;
  for (const cuda::Device& device : offer.inventory.devices) own += device.uuid + " ";
  std::vector<std::vector<std::string>> seen;
  for (const std::string& list : cluster->gather_on_node(own)) {
    std::istringstream words(list);
    seen.emplace_back(std::istream_iterator<std::string>(words),
                      std::istream_iterator<std::string>());
  }
  offer.dealt = deal(seen)[cluster->local_rank()];
  return offer;
}

GpuChoice choose_gpus(const GpuOffer& offer, const std::function<std::string(int)>& claim) {
  const std::vector<cuda::Device>& all = offer.inventory.devices;
  GpuChoice choice = {{}, offer.inventory.left_out};
  const auto try_to_take = [&](const cuda::Device& device) {
    if (const std::string why = claim(device.index); why.empty()) {
      choice.devices.push_back(device);
    } else {
      choice.left_out.push_back(cuda::leaving_out(device, why));
    }
  };
  for (const std::size_t place : offer.dealt) try_to_take(all[place]);
  for (std::size_t place = 0; place < all.size() && choice.devices.empty(); ++place) {
    if (std::ranges::count(offer.dealt, place) == 0) try_to_take(all[place]);
  }
  return choice;
}

}  // namespace halocline::ensemble
