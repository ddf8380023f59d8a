// Sorts the keys of candidates, of whatever size, in bounded memory.
#pragma once

#include <memory>

#include "answer/row_keys.hpp"
#include "sort/external_sort.hpp"

namespace crop::internal {

class KeySorter {
 public:
  using DropHandler = std::function<void(const Candidate&)>;

  // See ExternalSort.
  static std::unique_ptr<KeySorter> make(
      const RowKeys& keys, const SortOptions& options,
      DropHandler on_drop = [](const Candidate&) {});
  virtual ~KeySorter() = default;

  const RowKeys& keys() const { return keys_; }

  // Keys end to end.
  virtual void add_keys(std::span<const std::uint64_t> words, std::size_t lane) = 0;
  virtual void add(const Candidate& pair, std::uint64_t place = 0) = 0;
  virtual std::uint64_t size() const = 0;
  // The last key to be kept, if there are that many. It lasts until the next call of any kind.
  virtual const std::uint64_t* cutoff() = 0;
  virtual bool was_cut_short() const = 0;

  virtual void rewind() = 0;
  // Null at the end. It lasts until the next call of any kind.
  virtual const std::uint64_t* next() = 0;
  // Copies the next keys end to end, which there must be. It is kept short, as threads take turns.
  virtual void read(std::size_t count, std::vector<std::uint64_t>& words) = 0;

 protected:
  explicit KeySorter(const RowKeys& keys) : keys_(keys) {}

 private:
  RowKeys keys_;
};

}  // namespace crop::internal
