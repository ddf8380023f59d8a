#include "input/grouping/block_store.hpp"

#include <cstring>

#include "base/error.hpp"

namespace crop::internal {

std::uint32_t BlockStore::allocate() {
  const std::lock_guard lock(mutex_);
  for (std::vector<std::uint32_t>* list : {&free_in_memory_, &free_in_file_}) {
    if (list->empty()) continue;
    const std::uint32_t id = list->back();
    list->pop_back();
    return id;
  }
  if (used_ == UINT32_MAX) throw Error("the rows of a long table take more than 16 TiB");
  if (used_ >= blocks_in_memory_ && !file_.is_open()) file_ = File::temporary();
  return used_++;
}

void BlockStore::release(std::uint32_t id) {
  constexpr std::size_t kLongestList = 16384;  // beyond it, disk space is given up for memory
  const std::lock_guard lock(mutex_);
  if (id < blocks_in_memory_) {
    free_in_memory_.push_back(id);
  } else if (free_in_file_.size() < kLongestList) {
    free_in_file_.push_back(id);
  }
}

char* BlockStore::place_for(std::uint32_t id, std::vector<char>& spare) {
  if (id < blocks_in_memory_) return &memory_[id * block_bytes_];
  spare.resize(block_bytes_);
  return spare.data();
}

std::uint64_t BlockStore::offset_of(std::uint32_t id) const {
  return std::uint64_t{id - blocks_in_memory_} * block_bytes_;
}

void BlockStore::save(std::uint32_t id, const char* block) const {
  if (id < blocks_in_memory_) return;
  file_.write_at({block, block_bytes_}, offset_of(id));
}

const char* BlockStore::load(std::uint32_t id, std::vector<char>& spare) {
  char* const block = place_for(id, spare);
  if (id >= blocks_in_memory_) file_.read_back(block, block_bytes_, offset_of(id));
  return block;
}

std::string_view ChainWriter::append_across_blocks(std::string_view bytes) {
  while (bytes.size() > room_) {
    std::copy_n(bytes.begin(), room_, next_);
    bytes.remove_prefix(room_);
    const std::uint32_t id = store_->allocate();
    if (block_ == nullptr) {
      chain_.first_block = id;
    } else {
      std::memcpy(block_ + store_->room_in_block(), &id, sizeof id);
      store_->save(id_, block_);
    }
    id_ = id;
    next_ = block_ = store_->place_for(id, spare_);
    room_ = store_->room_in_block();
  }
  return bytes;
}

Chain ChainWriter::finish() {
  if (block_ != nullptr) store_->save(id_, block_);
  spare_ = std::vector<char>();
  return chain_;
}

std::size_t ChainReader::read(char* buffer, std::size_t size) {
  std::size_t done = 0;
  while (done < size && (!unread_.empty() || load_next())) {
    const std::size_t part = unread_.copy(buffer + done, size - done);
    unread_.remove_prefix(part);
    done += part;
    if (unread_.empty() && after_ == After::kRelease) store_->release(id_);
  }
  return done;
}

bool ChainReader::load_next() {
  while (rest_.size == 0) {
    if (next_chain_ == chains_.size()) return false;
    rest_ = chains_[next_chain_++];
  }
  id_ = rest_.first_block;
  const char* const block = store_->load(id_, spare_);
  unread_ = {block, std::min<std::size_t>(store_->room_in_block(), rest_.size)};
  rest_.size -= unread_.size();
  std::memcpy(&rest_.first_block, block + store_->room_in_block(), sizeof rest_.first_block);
  return true;
}

}  // namespace crop::internal
