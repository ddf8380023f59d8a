#include "answer/key_sorter.hpp"

#include <cassert>

#include "base/plain_bytes.hpp"

namespace crop::internal {
namespace {

template <std::size_t kWords>
class SorterOf final : public KeySorter {
 public:
  SorterOf(const RowKeys& keys, const SortOptions& options, DropHandler on_drop)
      : KeySorter(keys), sorter_(options, [this, on_drop = std::move(on_drop)](const Key& key) {
          on_drop(this->keys().unpack(key.data()));
        }) {}

  void add_keys(std::span<const std::uint64_t> words, std::size_t lane) override {
    assert(keys().words() == kWords && words.size() % kWords == 0);
    for (std::size_t at = 0; at < words.size(); at += kWords)
      sorter_.add(value_at<Key>(&words[at]), lane);
  }
  void add(const Candidate& pair, std::uint64_t place) override {
    sorter_.add(value_at<Key>(keys().template pack<kWideWords>(pair, place).data()));
  }
  std::uint64_t size() const override { return sorter_.size(); }
  const std::uint64_t* cutoff() override {
    const std::optional<Key>& key = sorter_.prune();
    return key ? key->data() : nullptr;
  }
  bool was_cut_short() const override { return sorter_.was_cut_short(); }

  void rewind() override { sorter_.rewind(); }
  const std::uint64_t* next() override {
    const Key* key = sorter_.next();
    return key != nullptr ? key->data() : nullptr;
  }
  void read(std::size_t count, std::vector<std::uint64_t>& words) override {
    const std::size_t size = kWords < kWideWords ? kWords : keys().words();
    words.resize(count * size);
    for (std::size_t at = 0; at < words.size(); at += size) {
      std::copy_n(sorter_.next()->data(), size, &words[at]);
    }
  }

 private:
  using Key = Words<kWords>;

  ExternalSort<WordBuffer<kWords>> sorter_;
};

}  // namespace

std::unique_ptr<KeySorter> KeySorter::make(const RowKeys& keys, const SortOptions& options,
                                           DropHandler on_drop) {
  switch (keys.words()) {
    case 1:
      return std::make_unique<SorterOf<1>>(keys, options, std::move(on_drop));
    case 2:
      return std::make_unique<SorterOf<2>>(keys, options, std::move(on_drop));
    case 3:
      return std::make_unique<SorterOf<3>>(keys, options, std::move(on_drop));
    case kMostWords:
      return std::make_unique<SorterOf<kMostWords>>(keys, options, std::move(on_drop));
    default:
      return std::make_unique<SorterOf<kWideWords>>(keys, options, std::move(on_drop));
  }
}

}  // namespace crop::internal
