// Fuzzes the sketch loader, as crop query and crop merge use it. Whatever it accepts must give
// ordered bounds, and save as a sketch that it accepts again.
#include <cstring>
#include <random>
#include <vector>

#include "base/error.hpp"
#include "engine/engine.hpp"
#include "fuzz/fuzzing.hpp"
#include "sketch/sketch_index.hpp"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

namespace crop::internal {
namespace {

constexpr std::size_t kPreamble = kSketchMagic.size() + sizeof kSketchVersion;
constexpr std::size_t kSeal = 8;  // a frame has its length before it, and its checksum after

std::vector<std::string> frames_of(std::string_view bytes) {
  std::vector<std::string> frames;
  for (std::size_t at = kPreamble; at + kSeal < bytes.size();) {
    std::uint32_t size = 0;
    std::memcpy(&size, &bytes[at], sizeof size);
    frames.emplace_back(bytes.substr(at + kSeal, size));
    at += size + 2 * kSeal;
  }
  return frames;
}

// It keeps the version that `original` claims, if that is a known one.
std::string sealed(const std::vector<std::string>& frames, std::string_view original) {
  std::string bytes(kSketchMagic);
  const auto put = [&](auto number) {
    bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
  };
  const bool is_first = original.size() > bytes.size() && original[bytes.size()] == 1;
  put(is_first ? std::uint32_t{1} : kSketchVersion);
  std::uint64_t checksum = 0;
  for (const std::string& frame : frames) {
    put(static_cast<std::uint32_t>(frame.size()));
    put(~static_cast<std::uint32_t>(frame.size()));
    bytes += frame;
    put(checksum = item_hash(frame, checksum));
  }
  return bytes;
}

void require_ordered(Bounds count) {
  require(0 <= count.lower && count.lower <= count.upper, "0 <= lower <= upper");
}

void query(const std::string& path) {
  SketchReader reader(File::open_to_read(path));
  const SketchIndex index(reader, kKiB);  // so that the larger ones spill
  std::vector<std::string> names{"unlisted", "0"};
  SketchReader(File::open_to_read(path)).read_items([&](const SketchItem& item, Position) {
    if (names.size() < 12) names.emplace_back(item.name);
    return false;
  });
  for (const std::string& a : names) {
    for (const std::string& b : names) require_ordered(index.bounds(a, b));
  }
}

// `choice` picks among the ways to merge and to rank.
void merge(const std::string& path, std::size_t choice, const std::string& saved) {
  const SketchHeader header = SketchReader(File::open_to_read(path)).header();
  Settings settings;
  settings.parameters = header.parameters;
  settings.question.kind = header.parameters.kind;
  settings.shard = header.shard;
  settings.memory = kLeastMemory;
  settings.most_threads = 1;
  settings.keep_all = settings.needs_totals = true;
  settings.workers = choice % 2 + 1;
  settings.question.per_item = choice % 3;
  if (choice % 5 == 0) settings.question.rank_by = Measure::kLift;

  Engine engine(Query(settings), {local_crew});
  engine.load([&](SketchLoader& loader) {
    for (int copies = choice % 7 < 2 ? 2 : 1; copies > 0; --copies) {
      SketchReader reader(File::open_to_read(path));
      loader.add(reader);
    }
  });
  engine.save(saved);
  const Answer answer = engine.report(settings).answer;
  std::uint64_t rows = 0;
  answer.for_each_row([&](const Row& row) {
    require(!row.item_a.empty() && row.item_a != row.item_b, "a pair has two items");
    for (const Bounds count : {row.count, row.total_a, row.total_b}) require_ordered(count);
    ++rows;
  });
  require(rows == answer.row_count, "the rows are as many as was announced");
}

}  // namespace

// Most mutations change one frame and seal the file again, or no field would ever be reached.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned seed) {
  constexpr std::size_t kGrowth = 16;
  std::minstd_rand random(seed);
  std::vector<std::string> frames = frames_of(as_text(data, size));
  if (frames.empty() || random() % 8 == 0) return LLVMFuzzerMutate(data, size, most);
  const auto frame = frames.begin() + static_cast<std::ptrdiff_t>(random() % frames.size());
  if (const auto change = random() % 32; change == 0) {
    frames.erase(frame);
  } else if (change == 1) {
    frames.insert(frame, std::string(frames[random() % frames.size()]));
  } else {
    const std::size_t old_size = frame->size();
    frame->resize(old_size + kGrowth);
    frame->resize(
        LLVMFuzzerMutate(reinterpret_cast<std::uint8_t*>(frame->data()), old_size, frame->size()));
  }
  return sealed(frames, as_text(data, size)).copy(reinterpret_cast<char*>(data), most);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const Offered sketch(as_text(data, size));
  const Offered saved("");
  try {
    query(sketch.path());
    merge(sketch.path(), size, saved.path());
  } catch (const Error&) {
    return 0;
  }
  query(saved.path());
  return 0;
}

}  // namespace crop::internal
