#include "answer/row_pages.hpp"

#include "sort/in_order.hpp"

namespace crop::internal {
namespace {

// Threads take turns by the page, and work through it in strips that stay in the first cache.
constexpr std::size_t kPageRows = 2048;
constexpr std::size_t kStripRows = 64;
// A page holds its rows' text, which longer names could make larger than any budget.
constexpr std::size_t kLongestNameInPages = 128;

class alignas(kCacheLine) Page {
 public:
  // `next` is the number of rows before the page, and moves past it. False if none is left.
  bool take(KeySorter& keys, std::uint64_t& next, std::uint64_t end) {
    first_ = next;
    size_ = std::min<std::uint64_t>(kPageRows, end - next);
    keys.read(size_, words_);
    next += size_;
    return size_ > 0;
  }

  // Calls visit(rows, number of rows before them) for each strip.
  template <class Visit>
  void for_each_strip(const PagedRows& source, bool any_certain, const Visit& visit) {
    const RowKeys keys = source.keys->keys();  // a copy, which no store can change
    const std::size_t step = source.items->longest_name() > kLongestNameInPages ? 8 : kStripRows;
    for (std::size_t at = 0; at < size_; at += step) {
      const std::size_t size = std::min(step, size_ - at);
      for (std::size_t i = 0; i < size; ++i) {
        const Candidate pair = keys.unpack(&words_[(at + i) * keys.words()]);
        pairs_[i].a = pair.a;
        pairs_[i].b = pair.b;
        rows_[i].count = pair.count;
        rows_[i].value = pair.value;
        rows_[i].q = pair.q;
        rows_[i].certain = any_certain && (pair.flags & Candidate::kDoubted) == 0;
      }
      source.items->describe({pairs_.data(), size}, rows_.data(), names_);
      visit(std::span<const Row>(rows_.data(), size), first_ + at);
    }
  }

  std::size_t size() const { return size_; }

  std::string text;

 private:
  std::uint64_t first_ = 0;
  std::size_t size_ = 0;
  std::vector<std::uint64_t> words_;
  std::array<Candidate, kStripRows> pairs_;
  std::array<Row, kStripRows> rows_;
  std::string names_;
};

void visit_rows(const PagedRows& source, std::uint64_t count, bool any_certain,
                const RowVisitor& visit) {
  source.keys->rewind();
  source.items->expect(count);
  const auto page = std::make_unique<Page>();
  for (std::uint64_t next = 0; page->take(*source.keys, next, count);) {
    page->for_each_strip(source, any_certain, [&](std::span<const Row> rows, std::uint64_t) {
      for (const Row& row : rows) visit(row);
    });
  }
}

void print_rows(const PagedRows& source, std::uint64_t count, bool any_certain,
                const RowPrinter& printer) {
  // Beyond these, the one that writes is the limit.
  constexpr std::size_t kMostThreads = 16;
  source.keys->rewind();
  source.items->expect(count);
  ThreadPool pool(
      std::min<std::uint64_t>({source.threads, count / (4 * kPageRows) + 1, kMostThreads}));
  std::vector<Page> pages(pool.size());
  std::uint64_t next = 0;
  const auto take = [&](std::size_t thread) {
    return pages[thread].take(*source.keys, next, count);
  };
  const auto print = [&](std::size_t thread, const auto& /*finish_early*/) {
    Page& page = pages[thread];
    page.text.clear();
    page.for_each_strip(source, any_certain, [&](std::span<const Row> rows, std::uint64_t first) {
      printer.print(rows, first, page.text);
    });
  };
  const auto write = [&](std::size_t thread) {
    return printer.write(pages[thread].text, pages[thread].size());
  };
  run_in_order(pool, {take, print, write});
}

}  // namespace

std::uint64_t count_first_items(const PagedRows& rows, std::uint64_t row_count, Rank items) {
  std::vector<bool> is_first(items);
  const RowKeys keys = rows.keys->keys();
  rows.keys->rewind();
  for (; row_count > 0; --row_count) is_first[keys.unpack(rows.keys->next()).a] = true;
  return static_cast<std::uint64_t>(std::count(is_first.begin(), is_first.end(), true));
}

void attach_rows(PagedRows rows, Answer& answer) {
  const auto source = std::make_shared<const PagedRows>(std::move(rows));
  const std::uint64_t count = answer.row_count;
  const bool any_certain = answer.certain_count > 0;
  answer.names_are_padded = true;
  answer.for_each_row = [=](const RowVisitor& visit) {
    visit_rows(*source, count, any_certain, visit);
  };
  if (source->items->longest_name() > kLongestNameInPages) return;
  answer.print_on_threads = [=](const RowPrinter& printer) {
    print_rows(*source, count, any_certain, printer);
  };
}

}  // namespace crop::internal
