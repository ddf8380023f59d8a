#include "answer/row_pages.hpp"

#include <string>
#include <utility>

#include "answer/short_names.hpp"
#include "sort/in_order.hpp"

namespace crop::internal {
namespace {

// Threads take turns by the page, and work through it in strips that stay in the first cache.
constexpr std::size_t kPageRows = 2048;
constexpr std::size_t kStripRows = 128;

class alignas(kCacheLine) Page {
 public:
  // `next` is the number of rows before the page, and moves past it. False if none is left.
  bool take(SortedKeys& keys, std::uint64_t& next, std::uint64_t end) {
    first_ = next;
    size_ = std::min<std::uint64_t>(kPageRows, end - next);
    keys.read(size_, words_);
    next += size_;
    return size_ > 0;
  }

  // Calls visit(rows, number of rows before them) for each strip.
  template <class Visit>
  void for_each_strip(const PagedRows& source, const ShortNames& names, const Visit& visit) {
    const std::size_t key_words = words_.size() / size_;
    for (std::size_t at = 0; at < size_; at += kStripRows) {
      const auto strip = std::span(pairs_).first(std::min(kStripRows, size_ - at));
      source.keys->unpack(&words_[at * key_words], strip);
      // Partners are all over the tables.
      for (const CountedPair& pair : strip) {
        names.fetch(pair.b);
        if (!source.items->margins.empty()) fetch_ahead(&source.items->margins[pair.b]);
      }
      visit(describe(source, names, strip), first_ + at);
    }
  }

  std::size_t size() const { return size_; }

  std::string text;

 private:
  std::span<const Row> describe(const PagedRows& source, const ShortNames& names,
                                std::span<const CountedPair> pairs) {
    const RankedItems& items = *source.items;
    for (std::size_t i = 0; i < pairs.size() && !items.margins.empty(); ++i) {
      rows_[i].total_a = {items.margins[pairs[i].a].first, items.margins[pairs[i].a].first};
      rows_[i].total_b = {items.margins[pairs[i].b].second, items.margins[pairs[i].b].second};
    }
    std::string_view first;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const CountedPair& pair = pairs[i];
      Row& row = rows_[i];
      if (i == 0 || pair.a != pairs[i - 1].a) first = names.of(pair.a, names_[2 * i]);
      row.item_a = {first.data(), first.size()};
      row.item_b = names.of(pair.b, names_[2 * i + 1]);
      row.count = pair.bounds();
      row.value = pair.value;
      row.certain = !source.is_certain || source.is_certain(std::abs(pair.value));
    }
    return std::span(rows_).first(pairs.size());
  }

  std::uint64_t first_ = 0;
  std::size_t size_ = 0;
  std::vector<std::uint64_t> words_;
  std::array<CountedPair, kStripRows> pairs_;
  std::array<Row, kStripRows> rows_;
  std::array<Dictionary::Spelling, 2 * kStripRows> names_;
};

void visit_rows(const PagedRows& source, std::uint64_t count, const RowVisitor& visit) {
  source.keys->rewind();
  const ShortNames names(*source.items, source.kind, count);
  const auto page = std::make_unique<Page>();
  for (std::uint64_t next = 0; page->take(*source.keys, next, count);) {
    page->for_each_strip(source, names, [&](std::span<const Row> rows, std::uint64_t /*first*/) {
      for (const Row& row : rows) visit(row);
    });
  }
}

void print_rows(const PagedRows& source, std::uint64_t count, const RowPrinter& printer) {
  source.keys->rewind();
  ThreadPool pool(std::min<std::uint64_t>(source.threads, count / (4 * kPageRows) + 1));
  const ShortNames names(*source.items, source.kind, count);
  std::vector<Page> pages(pool.size());
  std::uint64_t next = 0;
  const auto print_page = [&](std::size_t thread) {
    Page& page = pages[thread];
    page.text.clear();
    page.for_each_strip(source, names, [&](std::span<const Row> rows, std::uint64_t first) {
      printer.print(rows, first, page.text);
    });
  };
  run_in_order(
      pool,
      {.take = [&](std::size_t thread) { return pages[thread].take(*source.keys, next, count); },
       .work = print_page,
       .finish =
           [&](std::size_t thread) {
             return printer.write(pages[thread].text, pages[thread].size());
           }});
}

}  // namespace

void attach_rows(PagedRows rows, Answer& answer) {
  const auto source = std::make_shared<const PagedRows>(std::move(rows));
  const std::uint64_t count = answer.row_count;
  answer.names_are_padded = true;  // by their Spelling, or by the dictionary's Region
  answer.for_each_row = [=](const RowVisitor& visit) { visit_rows(*source, count, visit); };
  // A page holds its rows' text, which long names could make larger than any budget.
  constexpr std::size_t kLongestNameInPages = 128;
  if (source->items->dictionary->longest_name() > kLongestNameInPages) return;
  answer.print_on_threads = [=](const RowPrinter& printer) { print_rows(*source, count, printer); };
}

}  // namespace crop::internal
