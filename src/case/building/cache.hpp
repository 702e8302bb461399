#pragma once

#include <cstddef>
#include <cstring>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <unordered_map>

namespace halocline::casefile {

/// The bits of some numbers, as a key.
inline std::string key_of(std::span<const double> numbers) {
  std::string key(numbers.size_bytes(), '\0');
  if (!key.empty()) std::memcpy(key.data(), numbers.data(), key.size());
  return key;
}

/// Keeps the latest things made, within a fixed size. A thread that wants one that is being made
/// waits for it.
template <class T>
class Cache {
 public:
  /// `make` returns a T that depends only on `inputs`, and `size_of` its bytes.
  template <class Make, class Size>
  std::shared_ptr<const T> get(std::span<const double> inputs, const Make& make,
                               const Size& size_of) {
    return get(key_of(inputs), make, size_of);
  }

  template <class Make, class Size>
  std::shared_ptr<const T> get(const std::string& key, const Make& make, const Size& size_of) {
    const std::shared_ptr<Entry> entry = find_or_add(key);
    const std::scoped_lock making(entry->mutex);
    if (!entry->value) {
      entry->value = std::make_shared<const T>(make());
      const std::scoped_lock lock(mutex_);
      if (entry->listed) bytes_ += entry->bytes = size_of(*entry->value);
      trim();
    }
    return entry->value;
  }

 private:
  static constexpr std::size_t most_entries = 256;
  static constexpr std::size_t most_bytes = std::size_t{32} << 20U;

  struct Entry {
    std::mutex mutex;
    std::shared_ptr<const T> value;
    std::size_t bytes = 0;  ///< this and `listed` are under the cache's mutex
    bool listed = true;
  };

  std::shared_ptr<Entry> find_or_add(const std::string& key) {
    const std::scoped_lock lock(mutex_);
    std::shared_ptr<Entry>& entry = entries_[key];
    if (!entry) {
      entry = std::make_shared<Entry>();
      oldest_first_.push_back(key);
    }
    return entry;
  }

  void trim() {
    while (entries_.size() > most_entries || (bytes_ > most_bytes && entries_.size() > 1)) {
      const auto oldest = entries_.find(oldest_first_.front());
      bytes_ -= oldest->second->bytes;
      oldest->second->listed = false;
      entries_.erase(oldest);
      oldest_first_.pop_front();
    }
  }

  std::mutex mutex_;
  std::unordered_map<std::string, std::shared_ptr<Entry>> entries_;
  std::deque<std::string> oldest_first_;
  std::size_t bytes_ = 0;
};

}  // namespace halocline::casefile
