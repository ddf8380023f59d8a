#include "input/grouping/basket_groups.hpp"

#include <unordered_map>

#include "base/plain_bytes.hpp"
#include "input/rows/numbers.hpp"

namespace crop::internal {
namespace {

// Some baskets of one group. As a record, its value is this head, the name and their records.
struct BundleHead {
  std::uint64_t longest_basket = 0;  // in bytes; one that goes on counts as far as it has got
  std::uint64_t name_size = 0;
};
constexpr std::size_t kOrderBytes = sizeof(std::uint64_t);  // at the end of its key

// Numbers that --where takes for equal have one key.
std::string sort_key_of(std::string_view group, std::uint64_t order) {
  std::string key;
  if (group.find(',') == std::string_view::npos && number_in(group)) {
    append_number_key(group, key);
  } else {
    key.append(1, kAfterNumbers).append(group).append(1, '\0');
  }
  return key.append(bytes_of_value(htobe64(order)));
}

class OneGroup final : public BasketSource {
 public:
  OneGroup(BlockStore& store, Chain baskets, const LongForm& form, const BasketGroups::Parse& parse,
           std::string input)
      : store_(store), baskets_(baskets), form_(form), parse_(parse), input_(std::move(input)) {
    rewind();
  }
  OneGroup(const OneGroup&) = delete;
  OneGroup& operator=(const OneGroup&) = delete;
  ~OneGroup() override try {
    ChainReader reader(store_, {baskets_}, ChainReader::After::kRelease);
    for (std::array<char, 4 * kKiB> unused; reader.read(unused.data(), unused.size()) > 0;) {
    }
  } catch (const std::exception&) {
    return;  // its blocks then only stay in use
  }

  std::unique_ptr<ChunkReader> make_reader() override { return std::make_unique<Reader>(*this); }
  bool is_stored() const override { return true; }
  bool can_rewind() const override { return true; }
  void rewind() override { pass_.emplace(store_, std::vector{baskets_}, form_); }
  ReadProgress progress() const override { return {}; }
  std::string description() const override { return input_; }
  std::vector<Note> take_notes() override { return {}; }

 private:
  class Reader final : public ChunkReader {
   public:
    explicit Reader(OneGroup& group) : group_(group) {}

    Fetched fetch(const ChunkRequest& request) override {
      return group_.pass_->fetch(chunk_, request);
    }
    void parse(BasketWriter& writer) override { group_.parse_(chunk_, writer); }

   private:
    OneGroup& group_;
    PackedChunk chunk_;
  };

  BlockStore& store_;
  Chain baskets_;
  const LongForm& form_;
  const BasketGroups::Parse& parse_;
  std::string input_;
  std::optional<PackedBaskets> pass_;
};

}  // namespace

// Baskets are bundled by group first, so that there are far fewer records to sort.
void BasketGroups::add(std::uint32_t partition, Chain baskets, std::size_t memory) {
  constexpr std::size_t kLongBundle = 8 * kKiB;
  constexpr std::size_t kBytesPerBundle = 128;
  std::unordered_map<std::string, std::pair<BundleHead, std::string>> bundles;
  std::size_t bytes = 0;
  std::uint64_t order = std::uint64_t{partition} << 40;
  const auto send = [&](const std::string& group, BundleHead head, std::string& records) {
    head.name_size = group.size();
    const std::string key = sort_key_of(group, order++);
    records.insert(0, group).insert(0, bytes_of_value(head));
    const std::lock_guard lock(mutex_);
    sorted_.add({key, records});
    records.clear();
  };
  const auto send_all = [&] {
    for (auto& [group, bundle] : bundles) send(group, bundle.first, bundle.second);
    bundles.clear();
    bytes = 0;
  };

  ChainReader reader(store_, {baskets}, ChainReader::After::kRelease);
  const auto append = [&](std::size_t size, std::string& text) {
    text.resize(text.size() + size);
    reader.read(text.data() + text.size() - size, size);
  };
  std::uint32_t word = 0;
  const auto read_word = [&] {
    return reader.read(reinterpret_cast<char*>(&word), sizeof word) > 0;
  };
  for (std::string group; read_word(); group.clear()) {
    append(word, group);
    const auto [bundle, is_new] = bundles.try_emplace(group);
    auto& [head, records] = bundle->second;
    std::size_t size = 0;
    do {
      if (records.size() >= kLongBundle) send(group, head, records);
      read_word();
      append(word & ~kRecordGoesOn, records.append(bytes_of_value(word)));
      size += sizeof word + (word & ~kRecordGoesOn);
      head.longest_basket = std::max<std::uint64_t>(head.longest_basket, size);
    } while (word >= kRecordGoesOn);
    // Another spelling of the group must not come between the parts of a basket.
    if (records.size() < size) send(group, head, records);
    // A string may take twice its size.
    bytes += 2 * size + (is_new ? kBytesPerBundle + group.size() : 0);
    if (bytes > memory) send_all();
  }
  send_all();
}

std::optional<SourceGroup> BasketGroups::next(const std::string& input) {
  if (!std::exchange(is_being_read_, true)) {
    sorted_.rewind();
    next_ = sorted_.next();
  }
  if (next_ == nullptr) return std::nullopt;
  const auto group_key = [&] { return next_->key.substr(0, next_->key.size() - kOrderBytes); };
  const std::string key(group_key());
  SourceGroup group;
  ChainWriter writer(store_);
  for (; next_ != nullptr && group_key() == key; next_ = sorted_.next()) {
    std::string_view value = next_->value;
    const auto head = take_value<BundleHead>(value);
    const std::string_view name = value.substr(0, head.name_size);
    if (writer.size() == 0 || name < group.name) group.name = name;
    group.longest_basket = std::max(group.longest_basket, head.longest_basket);
    writer.append(value.substr(head.name_size));
  }
  group.bytes = writer.size();
  group.baskets = std::make_unique<OneGroup>(store_, writer.finish(), form_, parse_, input);
  return group;
}

}  // namespace crop::internal
