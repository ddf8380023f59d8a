// The crop library: the most frequent pairs of items in baskets, in bounded memory and with bounds
// that always hold. mine() is the whole command as a function, and a Sketch takes baskets one by
// one. This is the only public header. It needs C++17.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

struct ArrowArrayStream;  // of Arrow's C stream interface

#pragma GCC visibility push(default)

namespace crop {

// A refused argument, a file that cannot be read or written, or a failure of the system.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Options that are wrong whatever the input holds.
class UsageError : public Error {
 public:
  using Error::Error;
};

// What mine() reads.
struct Source {
  // Fills `basket`, which is empty, with the next one's items. False at the end.
  using NextBasket = std::function<bool(std::vector<std::string>& basket)>;

  // Files of any kind that the command reads.
  static Source files(std::vector<std::string> paths) { return {std::move(paths), {}, {}, false}; }
  static Source baskets(NextBasket next) { return {{}, std::move(next), {}, false}; }
  // A table, or a column of lists. mine() takes the stream over, and releases it.
  static Source arrow(ArrowArrayStream* stream) { return {{}, {}, stream, false}; }
  // One Matrix Market file for A·Aᵀ, or two for A·B, as for `crop multiply`.
  static Source product(std::vector<std::string> paths) { return {std::move(paths), {}, {}, true}; }

  std::vector<std::string> paths;
  NextBasket next_basket;
  ArrowArrayStream* stream = nullptr;
  bool is_product = false;
};

struct Progress {
  std::string_view stage;  // "reading" or "counting"
  std::uint64_t pass = 1;
  double share = -1;  // of the stage, from 0 to 1; negative where the input's size is unknown
};

struct Watchers;

// The rows of a report, by column. Copies share them, and any number of threads may read them.
class Result {
 public:
  std::size_t size() const;
  // For a product, these are the row and the column, from 0.
  std::string item_a(std::size_t row) const;
  std::string item_b(std::size_t row) const;
  // Under --by or --by-period, and else empty.
  std::string group(std::size_t row) const;
  // The names of all columns, as the command prints them.
  std::vector<std::string> columns() const;
  // Any column but those three: "lower", "upper", "certain" (0 or 1), "lift" and so on.
  std::vector<double> column(std::string_view name) const;

  std::uint64_t baskets() const;
  std::uint64_t pairs_seen() const;
  double unlisted_upper() const;
  bool exact() const;
  bool complete() const;
  // What the command would have said on standard error.
  std::vector<std::string> notes() const;
  std::vector<std::string> warnings() const;

  // As -o does. A name with no format that the library knows, as .parquet, gets TSV.
  void write(const std::string& path) const;
  // Fills `stream`, which its user must release.
  void to_arrow(ArrowArrayStream* stream) const;

 private:
  friend Result mine(const Source& source, const std::vector<std::string>& options,
                     const Watchers& watchers);
  explicit Result(std::shared_ptr<const void> rows) : rows_(std::move(rows)) {}

  std::shared_ptr<const void> rows_;
};

// Both are optional. An exception from either stops the run, and comes out of mine().
struct Watchers {
  std::function<void(const Progress&)> on_progress;  // every 50 ms
  std::function<void(const Result&)> on_report;      // for --every
};

// Runs the command's engine on threads, and never forks, prints or handles a signal. `options` are
// the command's words, such as {"--top", "20", "--rank-by=lift"}. The source and the watchers are
// called only on the calling thread. Any number of calls may run at once.
Result mine(const Source& source, const std::vector<std::string>& options = {},
            const Watchers& watchers = {});

struct Pair {
  std::string item_a;  // sorts before item_b: numbers by value and first, then names by their bytes
  std::string item_b;
  std::uint64_t lower = 0;  // lower <= the number of baskets with both items <= upper
  std::uint64_t upper = 0;
  bool certain = false;  // it belongs in the answer whatever the unknown counts are
};

struct Report {
  std::vector<Pair> pairs;  // by lower, then upper, both descending; then by their items
  std::uint64_t baskets = 0;
  std::uint64_t pairs_seen = 0;      // the sum of n(n-1)/2 over the baskets
  std::uint64_t unlisted_upper = 0;  // bounds the count of every pair that is not listed
  bool exact = false;                // the pairs are proved to be those of a full count
  bool complete = true;              // false if it took in the file of a run that had not ended
};

// A summary of baskets, whose files are those of `crop --save`. It works on the calling thread, and
// never forks, prints or handles a signal. Use each sketch from one thread at a time.
//
// A call that throws for its argument or its file leaves the sketch as it was. One that fails
// halfway, as when the system runs out of memory, leaves it spent, and so does moving from it:
// every call but assignment and destruction then throws Error.
class Sketch {
 public:
  static constexpr std::size_t kDefaultMemory = std::size_t{512} << 20;
  static constexpr std::uint64_t kAll = UINT64_MAX;

  // `memory` is in bytes, at least 4 MiB, and is taken only as needed. Sketches can be merged if
  // they have the same seed.
  explicit Sketch(std::size_t memory = kDefaultMemory, std::uint64_t seed = 0);
  Sketch(Sketch&& other) noexcept;
  Sketch& operator=(Sketch&& other) noexcept;
  ~Sketch();

  // Adds one basket: any range of strings or of integers. A string is 1 to 65,535 bytes of UTF-8,
  // and an integer is the item with its decimal text. Repeats count once; an empty basket does not
  // count.
  template <class Items = std::initializer_list<std::string_view>>
  void add(const Items& basket) {
    begin_basket();
    for (const auto& item : basket) {
      using Item = std::decay_t<decltype(item)>;
      static_assert(!std::is_same_v<Item, char>, "a basket is a range of items, not one string");
      if constexpr (std::is_integral_v<Item>) {
        add_item(std::to_string(item));
      } else {
        add_item(item);
      }
    }
    end_basket();
  }
  template <class Item>
  void add(std::initializer_list<Item> basket) {
    add<std::initializer_list<Item>>(basket);
  }

  // The `top` most frequent pairs so far, of those in at least `min_count` baskets.
  Report report(std::uint64_t top = 100, std::uint64_t min_count = 1);

  // Replaces the file atomically.
  void save(const std::string& path);
  // The file may have been made with any amount of memory. Its seed becomes the sketch's.
  static Sketch load(const std::string& path, std::size_t memory = kDefaultMemory);

  // Adds the baskets that a saved sketch, or another one, stands for. `other` keeps them too.
  void merge(const std::string& path);
  void merge(Sketch& other);

 private:
  class State;

  explicit Sketch(std::unique_ptr<State> state);
  State& state();
  void begin_basket();
  void add_item(std::string_view item);
  void end_basket();

  std::unique_ptr<State> state_;
};

}  // namespace crop

#pragma GCC visibility pop
