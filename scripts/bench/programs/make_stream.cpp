// make_stream PAIRS writes baskets until they hold that many pair occurrences, the same each time.
//
// They are shaped like the words of news articles: 100,000 items whose frequencies follow Zipf's
// law, about 230 to a basket, and a quarter of each basket from one of 200 topics.
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <vector>

namespace {

constexpr std::uint32_t kItems = 100'000;
constexpr std::uint32_t kTopics = 200;
constexpr std::uint32_t kTopicStride = 499;
constexpr std::uint32_t kShortest = 60;
constexpr std::uint32_t kLongest = 400;
constexpr double kZipfShift = 20;
constexpr unsigned kQuantileBits = 16;

// The rank at which each quantile of Zipf's law starts, so that a draw costs one look-up.
std::vector<std::uint32_t> zipf_quantiles() {
  std::vector<std::uint32_t> ranks((1U << kQuantileBits) + 1);
  for (std::size_t at = 0; at < ranks.size(); ++at) {
    const double share = std::ldexp(at, -int{kQuantileBits});
    ranks[at] =
        static_cast<std::uint32_t>(kZipfShift * (std::pow(kItems / kZipfShift + 1, share) - 1));
  }
  return ranks;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const double wanted = std::strtod(argv[1], nullptr);
  const std::vector<std::uint32_t> quantiles = zipf_quantiles();
  using Text = std::array<char, 8>;  // digits, then spaces; the last byte is the length to keep
  std::vector<Text> texts(kItems);
  for (std::uint32_t item = 0; item < kItems; ++item) {
    Text& text = texts[item];
    text.fill(' ');
    text.back() =
        static_cast<char>(std::to_chars(text.begin(), text.end(), item).ptr + 1 - text.begin());
  }

  std::mt19937_64 random(1);
  std::vector<std::uint32_t> last_basket(kItems);
  std::vector<char> line((kLongest + 1) * sizeof(Text));
  std::setvbuf(stdout, nullptr, _IOFBF, 1 << 16);
  double pairs = 0;
  for (std::uint32_t basket = 1; pairs < wanted; ++basket) {
    const std::uint64_t size = kShortest + random() % (kLongest - kShortest + 1);
    const std::uint64_t topic_start = random() % kTopics * kTopicStride;
    char* end = line.data();
    for (std::uint64_t count = 0; count < size;) {
      const std::uint64_t bits = random();
      const std::uint32_t* quantile = &quantiles[bits >> (64 - kQuantileBits)];
      const std::uint64_t rank =
          quantile[0] + ((quantile[1] - quantile[0]) * (bits & 0xFFFF) >> 16);
      const std::uint64_t item = (rank + (4 * count < size ? topic_start : 0)) % kItems;
      if (last_basket[item] == basket) continue;
      last_basket[item] = basket;
      std::memcpy(end, texts[item].data(), sizeof(Text));
      end += texts[item].back();
      ++count;
    }
    end[-1] = '\n';
    if (std::fwrite(line.data(), end - line.data(), 1, stdout) != 1) return 1;
    pairs += static_cast<double>(size * (size - 1)) / 2;
  }
}
