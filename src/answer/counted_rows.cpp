#include "answer/counted_rows.hpp"

#include <cassert>
#include <cstring>
#include <utility>

#include "answer/row_pages.hpp"

namespace crop::internal {
namespace {

// All that differs with the size of the keys.
class KeySorter : public SortedKeys {
 public:
  virtual void add(std::span<const std::uint64_t> words, std::size_t lane) = 0;
  virtual std::uint64_t size() const = 0;
  virtual std::optional<Words<kMostWords>> cutoff() = 0;
  // Padded with zeros; nothing at the end.
  virtual std::optional<Words<kMostWords>> next() = 0;
  virtual bool was_cut_short() const = 0;

  double dropped = 0;  // the greatest count, or magnitude, of a key that was let go
};

template <std::size_t kWords>
class SorterOf final : public KeySorter {
 public:
  SorterOf(const RowKeys& keys, const SortOptions& options)
      : keys_(keys), sorter_(options, [this](const Key& key) {
          dropped = std::max(dropped, keys_.unpack(key).bounds().largest());
        }) {}

  void add(std::span<const std::uint64_t> words, std::size_t lane) override {
    assert(words.size() % kWords == 0);
    for (std::size_t at = 0; at < words.size(); at += kWords) sorter_.add(key_at(&words[at]), lane);
  }
  std::uint64_t size() const override { return sorter_.size(); }
  bool was_cut_short() const override { return sorter_.was_cut_short(); }

  std::optional<Words<kMostWords>> cutoff() override {
    const std::optional<Key>& key = sorter_.prune();
    return padded(key ? &*key : nullptr);
  }
  std::optional<Words<kMostWords>> next() override { return padded(sorter_.next()); }

  void rewind() override { sorter_.rewind(); }
  void read(std::size_t count, std::vector<std::uint64_t>& words) override {
    words.resize(count * kWords);
    for (std::size_t at = 0; at < words.size(); at += kWords) {
      std::memcpy(&words[at], sorter_.next(), sizeof(Key));
    }
  }
  void unpack(const std::uint64_t* words, std::span<CountedPair> pairs) const override {
    const RowKeys keys = keys_;  // a copy, which no store can change
    for (std::size_t i = 0; i < pairs.size(); ++i)
      pairs[i] = keys.unpack(key_at(&words[i * kWords]));
  }

 private:
  using Key = Words<kWords>;

  static Key key_at(const std::uint64_t* words) {
    Key key;
    std::memcpy(&key, words, sizeof key);
    return key;
  }
  static std::optional<Words<kMostWords>> padded(const Key* key) {
    if (key == nullptr) return std::nullopt;
    Words<kMostWords> wide{};
    std::ranges::copy(*key, wide.begin());
    return wide;
  }

  RowKeys keys_;
  ExternalSort<WordBuffer<kWords>> sorter_;
};

std::shared_ptr<KeySorter> make_sorter(const RowKeys& keys, const SortOptions& options) {
  switch (keys.words()) {
    case 1:
      return std::make_shared<SorterOf<1>>(keys, options);
    case 2:
      return std::make_shared<SorterOf<2>>(keys, options);
    case 3:
      return std::make_shared<SorterOf<3>>(keys, options);
    default:
      return std::make_shared<SorterOf<kMostWords>>(keys, options);
  }
}

class SortedRows final : public CountedRows {
 public:
  SortedRows(const Question& question, RowKeys::Limits limits, const SortOptions& sorting)
      : question_(question),
        limits_(limits),
        keys_(comes_grouped(question) ? RowKeys::grouped(question, limits)
                                      : RowKeys::ranked(question, limits)),
        sorting_(sorting) {
    if (is_regrouped()) sorting_.memory /= 2;
    SortOptions options = sorting_;
    // One more than the rows shows whether there is a tie for the last.
    if (question.top != kAllRows) options.keep = question.top + 1;
    sorter_ = make_sorter(keys_, options);
  }

  void add(std::size_t worker, std::span<const std::uint64_t> words) override {
    sorter_->add(words, worker % sorting_.lanes);
  }
  void note_unplaced(double upper) override { unplaced_ = std::max(unplaced_, upper); }
  std::optional<Words<kMostWords>> bar() override { return sorter_->cutoff(); }

  CountedAnswer finish(double unseen, std::shared_ptr<const RankedItems> items) override {
    const Proof proof(question_, unseen);
    // A row is counted whole or not at all, so an unseen one takes no partner from another.
    const bool all_safe = question_.top == kAllRows || proof.is_safe(0);
    Standings standings = judge(proof, all_safe);
    if (is_regrouped()) regroup(standings.rows, items->ids.size());
    if (sorter_->was_cut_short()) {
      standings.rows = std::min(standings.rows, ExternalSort<WordBuffer<1>>::kRecordsInAHurry);
      standings.certain = 0;
      standings.in_doubt = true;
      standings.unplaced = question_.kind.weighted ? kInfinity : static_cast<double>(limits_.count);
    }
    CountedAnswer result{proof.conclude(standings), proof.bar(standings)};
    result.answer.all_tight = true;
    PagedRows rows{sorter_, std::move(items), question_.kind, {}, sorting_.pool->size()};
    if (standings.certain < standings.rows) {
      rows.is_certain = [proof, any = standings.certain > 0](double strength) {
        return any && proof.is_safe(strength);
      };
    }
    attach_rows(std::move(rows), result.answer);
    return result;
  }

 private:
  bool is_regrouped() const { return question_.grouped && !comes_grouped(question_); }

  Standings judge(const Proof& proof, bool all_safe) {
    sorter_->rewind();
    Standings standings;
    if (question_.top == kAllRows) {
      standings.rows = standings.certain = sorter_->size();
    } else {
      while (const auto key = sorter_->next()) place(*key, proof, all_safe, standings);
    }
    standings.unplaced = std::max({standings.unplaced, unplaced_, sorter_->dropped});
    return standings;
  }

  void place(const Words<kMostWords>& key, const Proof& proof, bool all_safe,
             Standings& standings) const {
    const double score = keys_.score_of(key);
    const Bounds count = keys_.unpack(key).bounds();
    if (standings.rows == question_.top) {
      standings.more_tie = standings.more_tie || score == standings.last_score.lower;
      standings.unplaced = std::max(standings.unplaced, count.largest());
      return;
    }
    ++standings.rows;
    standings.certain += all_safe || proof.is_safe(score) ? 1 : 0;
    standings.last_score = {score, score};
    standings.last_count = count;
  }

  // Sorts the first rows again, by their first item.
  void regroup(std::uint64_t rows, std::size_t items) {
    const RowKeys grouped = RowKeys::grouped(question_, limits_);
    std::shared_ptr<KeySorter> groups = make_sorter(
        grouped, {.memory = sorting_.memory, .pool = sorting_.pool, .doorbell = sorting_.doorbell});
    std::vector<std::uint32_t> places(items);
    if (sorter_->was_cut_short()) return;
    sorter_->rewind();
    for (; rows > 0; --rows) {
      const CountedPair pair = keys_.unpack(sorter_->next().value());
      const auto key = grouped.pack_grouped<kMostWords>(pair, places[pair.a]++);
      groups->add(std::span(key).first(grouped.words()), 0);
    }
    sorter_ = std::move(groups);
    sorter_->rewind();
  }

  Question question_;
  RowKeys::Limits limits_;
  RowKeys keys_;
  SortOptions sorting_;
  std::shared_ptr<KeySorter> sorter_;
  double unplaced_ = 0;
};

}  // namespace

std::unique_ptr<CountedRows> CountedRows::make(const Question& question, RowKeys::Limits limits,
                                               SortOptions sorting) {
  return std::make_unique<SortedRows>(question, limits, sorting);
}

}  // namespace crop::internal
