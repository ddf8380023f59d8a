#include "input/grouping/block_store.hpp"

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
  if (used_ >= memory_.size() && !file_.is_open()) file_ = File::temporary();
  return used_++;
}

void BlockStore::release(std::uint32_t id) {
  constexpr std::size_t kLongestList = 16384;  // beyond it, disk space is given up for memory
  const std::lock_guard lock(mutex_);
  if (id < memory_.size()) {
    free_in_memory_.push_back(id);
  } else if (free_in_file_.size() < kLongestList) {
    free_in_file_.push_back(id);
  }
}

BlockStore::Block& BlockStore::place_for(std::uint32_t id, std::unique_ptr<Block>& spare) {
  if (id < memory_.size()) return memory_[id];
  if (!spare) spare = std::make_unique<Block>();
  return *spare;
}

std::uint64_t BlockStore::offset_of(std::uint32_t id) const {
  return std::uint64_t{id - memory_.size()} * sizeof(Block);
}

void BlockStore::save(std::uint32_t id, const Block& block) const {
  if (id < memory_.size()) return;
  file_.write_at({reinterpret_cast<const char*>(&block), sizeof block}, offset_of(id));
}

const BlockStore::Block& BlockStore::load(std::uint32_t id, std::unique_ptr<Block>& spare) {
  Block& block = place_for(id, spare);
  if (id >= memory_.size()) file_.read_back(&block, sizeof block, offset_of(id));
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
      block_->next = id;
      store_->save(id_, *block_);
    }
    id_ = id;
    block_ = &store_->place_for(id, spare_);
    next_ = block_->bytes.data();
    room_ = block_->bytes.size();
  }
  return bytes;
}

Chain ChainWriter::finish() {
  if (block_ != nullptr) store_->save(id_, *block_);
  spare_.reset();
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
  const BlockStore::Block& block = store_->load(id_, spare_);
  unread_ = {block.bytes.data(), std::min<std::size_t>(block.bytes.size(), rest_.size)};
  rest_ = {block.next, rest_.size - unread_.size()};
  return true;
}

}  // namespace crop::internal
