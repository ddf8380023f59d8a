// A program written against release 1.0, which uses all of its header. It is never to be adapted
// to a later one: tests/fixtures/release-1.0 has what it printed then.
#include <array>
#include <crop/crop.hpp>
#include <cstddef>
#include <iostream>
#include <set>
#include <utility>

namespace {

// Programs that are not compiled anew rely on these layouts.
static_assert(offsetof(crop::Pair, item_b) == sizeof(std::string));
static_assert(offsetof(crop::Pair, lower) == 2 * sizeof(std::string));
static_assert(offsetof(crop::Pair, upper) == offsetof(crop::Pair, lower) + 8);
static_assert(offsetof(crop::Pair, certain) == offsetof(crop::Pair, lower) + 16);
static_assert(sizeof(crop::Pair) == offsetof(crop::Pair, lower) + 24);
static_assert(offsetof(crop::Report, baskets) == sizeof(std::vector<crop::Pair>));
static_assert(offsetof(crop::Report, pairs_seen) == offsetof(crop::Report, baskets) + 8);
static_assert(offsetof(crop::Report, unlisted_upper) == offsetof(crop::Report, baskets) + 16);
static_assert(offsetof(crop::Report, exact) == offsetof(crop::Report, baskets) + 24);
static_assert(offsetof(crop::Report, complete) == offsetof(crop::Report, baskets) + 25);
static_assert(sizeof(crop::Report) == offsetof(crop::Report, baskets) + 32);
static_assert(sizeof(crop::Sketch) == sizeof(void*));
static_assert(std::is_base_of_v<std::runtime_error, crop::Error>);
static_assert(crop::Sketch::kDefaultMemory == 512 << 20 && crop::Sketch::kAll == UINT64_MAX);

void print(const char* title, const crop::Report& report) {
  const auto& [pairs, baskets, pairs_seen, unlisted_upper, exact, complete] = report;
  std::cout << title << ": " << baskets << " baskets, " << pairs_seen << " pairs, others to "
            << unlisted_upper << (exact ? ", exact" : "") << (complete ? ", complete\n" : "\n");
  for (const auto& [item_a, item_b, lower, upper, certain] : pairs) {
    std::cout << item_a << " + " << item_b << ": " << lower << " to " << upper
              << (certain ? ", certain\n" : "\n");
  }
}

template <class Call>
void attempt(const char* title, Call call) {
  try {
    call();
    std::cout << title << ": taken\n";
  } catch (const crop::Error&) {
    std::cout << title << ": refused\n";
  }
}

void use_the_library() {
  crop::Sketch sketch;
  sketch.add({"tea", "scone", "jam", "tea"});
  sketch.add(std::vector<std::string>{"tea", "scone", "crème fraîche"});
  sketch.add(std::array<std::string_view, 2>{"10", "9"});
  sketch.add({9, 10, -3});
  sketch.add(std::set<std::uint64_t>{9, UINT64_MAX});
  sketch.add({});
  print("added", sketch.report());
  print("top", sketch.report(1));
  print("frequent", sketch.report(crop::Sketch::kAll, 2));

  crop::Sketch other = crop::Sketch::load("first.crop", 16 << 20);
  other.merge("second.crop");
  sketch.merge(other);
  print("other", other.report(3));
  print("merged", sketch.report(3));
  sketch.save("library.crop");
  crop::Sketch seeded(4 << 20, 7);
  seeded.merge("seeded.crop");
  print("seeded", seeded.report(2));

  attempt("an empty name", [&] { sketch.add({"", "tea"}); });
  attempt("no UTF-8", [&] { sketch.add({"\xff", "tea"}); });
  attempt("another seed", [&] { sketch.merge(seeded); });
  attempt("no sketch", [&] { sketch.merge("shop.txt"); });
  attempt("no file", [] { crop::Sketch::load("missing.crop"); });
  attempt("no folder", [&] { sketch.save("missing/library.crop"); });
  attempt("too little memory", [] { const crop::Sketch small(1024); });
  crop::Sketch moved(std::move(sketch));
  other = std::move(moved);
  print("moved", other.report(1));
}

}  // namespace

int main() {
  try {
    use_the_library();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
