// A program written against release 1.1, which uses what that added to the header. It is never to
// be adapted to a later one: tests/fixtures/release-1.1 has what it printed then.
#include <crop/crop.hpp>
#include <cstddef>
#include <fstream>
#include <iostream>

// Arrow's C stream interface, as its specification has it.
struct ArrowArrayStream {
  void (*get_schema)();
  void (*get_next)();
  void (*get_last_error)();
  void (*release)(ArrowArrayStream*);
  void* private_data;
};

namespace {

// Programs that are not compiled anew rely on these layouts.
constexpr std::size_t kFunction = sizeof(std::function<void()>);
static_assert(sizeof(crop::Source) == sizeof(std::vector<std::string>) + kFunction + 16);
static_assert(sizeof(crop::Watchers) == 2 * kFunction);
static_assert(sizeof(crop::Progress) == sizeof(std::string_view) + 16);
static_assert(sizeof(crop::Result) == sizeof(std::shared_ptr<void>));
static_assert(std::is_base_of_v<crop::Error, crop::UsageError>);

void print(const char* title, const crop::Result& result, const char* column = "upper") {
  std::cout << title << ": " << result.baskets() << " baskets, " << result.pairs_seen() << " pairs"
            << (result.exact() ? ", exact" : "") << (result.complete() ? ", complete\n" : "\n");
  for (std::size_t row = 0; row < result.size(); ++row) {
    std::cout << result.item_a(row) << " + " << result.item_b(row) << ": "
              << result.column("lower")[row] << ", " << result.column(column)[row]
              << (result.column("certain")[row] == 1 ? ", certain\n" : "\n");
  }
}

template <class Call>
void attempt(const char* title, Call call) {
  try {
    call();
    std::cout << title << ": taken\n";
  } catch (const crop::UsageError&) {
    std::cout << title << ": wrong usage\n";
  } catch (const crop::Error&) {
    std::cout << title << ": refused\n";
  }
}

crop::Source counted_baskets(int count) {
  return crop::Source::baskets([count, made = 0](std::vector<std::string>& basket) mutable {
    basket = {"tea", std::to_string(made % 2), std::to_string(made % 3)};
    return made++ < count;
  });
}

void use_the_library() {
  const crop::Source visits = crop::Source::files({"visits.txt"});
  const crop::Result top = crop::mine(visits, {"--top", "3"});
  print("top", top);
  std::cout << top.columns()[3] << ", others to " << top.unlisted_upper() << ", "
            << top.warnings().size() << " warnings\n";
  print("lift", crop::mine(visits, {"-k2", "--rank-by=lift", "--window=2"}), "lift");
  const crop::Result table = crop::mine(crop::Source::files({"films.csv"}), {"-k2"});
  print(table.notes().empty() ? "table" : "table, with a note", table);
  print("product", crop::mine(crop::Source::product({"m.mtx"}), {"-k2"}), "value");

  crop::Watchers watchers;
  watchers.on_progress = [](const crop::Progress& progress) {
    if (progress.stage.empty() || progress.pass == 0 || progress.share > 1) std::cout << "odd\n";
  };
  watchers.on_report = [](const crop::Result& result) { print("live", result); };
  print("baskets", crop::mine(counted_baskets(10), {"-k1", "--every=6"}, watchers));

  ArrowArrayStream stream{};
  top.to_arrow(&stream);
  print("arrow", crop::mine(crop::Source::arrow(&stream),
                            {"--input=baskets", "--columns=item_a,item_b", "-k2"}));
  top.write("top.csv");
  std::cout << std::ifstream("top.csv").rdbuf();

  attempt("no such option", [&] { crop::mine(visits, {"--tops=3"}); });
  attempt("no file", [] { crop::mine(crop::Source::files({"missing.txt"})); });
  attempt("no such column", [&] { top.column("lift"); });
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
