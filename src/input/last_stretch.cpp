#include "input/last_stretch.hpp"

#include <algorithm>
#include <exception>
#include <mutex>

namespace crop::internal {

void LastStretch::reach(BasketSource& source, ThreadPool& pool) {
  if (!baskets_before_) {
    if (!pass_over(kNoLimit, source, pool)) return;
    rules_.start = survey_->start();
    const std::uint64_t all = survey_->baskets();
    baskets_before_ = rules_.start ? 0 : all - std::min(all, stretch_.baskets);
    source.rewind();
  }
  if (survey_ && pass_over(*baskets_before_, source, pool)) survey_.reset();
}

void LastStretch::begin_pass() { survey_.emplace(stretch_, 0); }

// Until the survey has seen so many, or the end. False if the doorbell rang first.
bool LastStretch::pass_over(std::uint64_t baskets, BasketSource& source, ThreadPool& pool) {
  constexpr std::size_t kChunkBytes = 64 * kKiB;
  rules_.survey = &*survey_;
  Dictionary no_names({.numbers = 0, .names = 1, .text_bytes = 1});
  std::mutex mutex;
  Fetched::Status status = Fetched::Status::kChunk;
  std::uint64_t chunks = 0;
  std::uint64_t failed_chunk = kNoLimit;
  std::exception_ptr failure;
  // A chunk may have fewer baskets than it says, and then there is another turn.
  while (status == Fetched::Status::kChunk && survey_->baskets() < baskets) {
    std::uint64_t quota = baskets == kNoLimit ? kNoLimit : baskets - survey_->baskets();
    pool.run([&](std::size_t /*thread*/) {
      BasketWriter unused(no_names, 0);
      const std::unique_ptr<ChunkReader> reader = source.make_reader();
      std::uint64_t chunk = 0;
      const auto fetch = [&] {
        const std::lock_guard lock(mutex);
        if (status != Fetched::Status::kChunk || quota == 0) return false;
        chunk = chunks++;
        status = Fetched::Status::kEnd;  // in case it throws
        const Fetched fetched = reader->fetch({kChunkBytes, quota});
        if (quota != kNoLimit) quota -= std::min(quota, fetched.baskets);
        return (status = fetched.status) == Fetched::Status::kChunk;
      };
      try {
        while (fetch()) reader->parse(unused);
      } catch (...) {
        const std::lock_guard lock(mutex);
        status = Fetched::Status::kEnd;
        if (chunk < failed_chunk) failure = std::current_exception();
        failed_chunk = std::min(failed_chunk, chunk);
      }
    });
  }
  rules_.survey = nullptr;
  if (failure) std::rethrow_exception(failure);
  return status != Fetched::Status::kInterrupted;
}

}  // namespace crop::internal
