#include "engine/rows/basket_file.hpp"

#include <cstring>
#include <vector>

namespace crop::internal {

bool BasketFile::append(const Baskets& baskets, const SiftTable& table) {
  Header header{};
  std::string head(sizeof header, '\0');  // and the weights
  std::string cells;
  const auto flush = [&] {
    std::memcpy(head.data(), &header, sizeof header);
    file_.write(head);
    file_.write(cells);
    bytes_ += head.size() + cells.size();
    cells_ += header.size;
    header.size = 0;
    head.resize(sizeof header);
    cells.clear();
  };
  const bool is_whole = baskets(table, [&](const Frame& frame) {
    const std::size_t weight_bytes = frame.weights != nullptr ? sizeof(double) : 0;
    header = {header.size + frame.size, frame.first_id,
              static_cast<std::uint16_t>(frame.cell_bytes()),
              static_cast<std::uint16_t>(weight_bytes)};
    cells.append(reinterpret_cast<const char*>(frame.cells), frame.size * frame.cell_bytes());
    if (weight_bytes > 0) {
      head.append(reinterpret_cast<const char*>(frame.weights), frame.size * weight_bytes);
    }
    if (header.size >= kFrameCells) flush();
    return true;
  });
  if (header.size > 0) flush();
  return is_whole;
}

bool BasketFile::sift(ThreadPool& pool, const SiftTable& table, const FrameSink& sink) const {
  struct Taken {
    Header header{};
    std::uint64_t offset = 0;
    LazyArray<std::byte> body;

    std::size_t weight_bytes() const { return header.size * header.weight_bytes; }
    std::size_t bytes() const { return weight_bytes() + header.size * header.cell_bytes; }
  };
  std::vector<Taken> lanes(pool.size());
  std::uint64_t next = 0;
  const auto take = [&](std::size_t thread) {
    if (next == bytes_) return false;
    Taken& lane = lanes[thread];
    file_.read_back(&lane.header, sizeof(Header), next);
    lane.offset = next + sizeof(Header);
    next = lane.offset + lane.bytes();
    return true;
  };
  const auto load = [&](std::size_t thread) {
    Taken& lane = lanes[thread];
    lane.body.discard_and_fit(lane.bytes());
    file_.read_back(lane.body.data(), lane.bytes(), lane.offset);
    const auto* weights = reinterpret_cast<const double*>(lane.body.data());
    return Frame{&lane.body[lane.weight_bytes()], lane.weight_bytes() > 0 ? weights : nullptr,
                 lane.header.size, lane.header.cell_bytes == sizeof(std::uint16_t),
                 lane.header.first_id};
  };
  return internal::sift(FrameFeed{take, load}, pool, table, sink);
}

}  // namespace crop::internal
