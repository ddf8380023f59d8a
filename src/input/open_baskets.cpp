#include "input/open_baskets.hpp"

#include <fmt/format.h>

#include <bit>
#include <optional>
#include <utility>

#include "input/file_sequence.hpp"
#include "input/grouping/long_table.hpp"

namespace crop::internal {
namespace {

class TextSource final : public BasketSource {
 public:
  TextSource(const InputOptions& options, const SourceResources& resources)
      : resources_(resources), files_(settle_input(options), resources) {}

  void prepare(ThreadPool& pool) override {
    with_advice([&] {
      const bool needs_grouping = !long_table_ && files_.is_long();
      files_.settle_dates();
      if (needs_grouping && !files_.is_in_runs(pool))
        long_table_.emplace(files_, resources_, pool.size());
      if (long_table_) long_table_->prepare(pool);
    });
  }

  std::unique_ptr<ChunkReader> make_reader() override { return std::make_unique<Reader>(*this); }
  bool is_stored() const override { return files_.is_stored(); }
  bool can_rewind() const override { return long_table_ || files_.can_rewind(); }
  void rewind() override { long_table_ ? long_table_->rewind() : files_.rewind(); }
  ReadProgress progress() const override { return files_.progress(); }
  std::string description() const override { return files_.description(); }
  std::vector<Note> take_notes() override {
    if (has_ended_) files_.report_names();
    return files_.take_notes(!long_table_ || long_table_->has_all_rows());
  }

  std::optional<std::uint64_t> skipped_rows() const override {
    return files_.options().skip_bad ? std::optional(files_.bad_rows()) : std::nullopt;
  }

 private:
  // The many places that meet a limit of the budget know neither the budget nor the command.
  template <class Work>
  std::invoke_result_t<Work> with_advice(Work work) const {
    try {
      return work();
    } catch (const AdvisedError&) {
      throw;
    } catch (const Error& error) {
      if (!is_caused_by<MemoryLimitError>(error) || files_.options().command.empty()) throw;
      // Four times the budget, or more, and so at least four times each limit.
      const std::size_t mebibytes = std::bit_ceil(256 * resources_.max_record_bytes / kMiB);
      const std::string size =
          mebibytes < kKiB ? fmt::format("{}M", mebibytes) : fmt::format("{}G", mebibytes / kKiB);
      throw AdvisedError(
          error.what(),
          {Adviser(files_.options().command).with("to try more", {"--memory", size})});
    }
  }

  class Reader final : public ChunkReader {
   public:
    explicit Reader(TextSource& source)
        : source_(source), files_(source.files_), long_table_(source.long_table_) {}

    Fetched fetch(const ChunkRequest& request) override {
      const Fetched fetched = source_.with_advice([&] {
        return long_table_ ? long_table_->fetch(packed_, request) : files_.fetch(chunk_, request);
      });
      if (fetched.status == Fetched::Status::kEnd) source_.has_ended_ = true;
      return fetched;
    }

    void parse(BasketWriter& writer) override {
      source_.with_advice([&] { parse_chunk(writer); });
    }

   private:
    void parse_chunk(BasketWriter& writer) {
      if (long_table_) return long_table_->parse(packed_, writer);
      const std::shared_ptr<FileReading> reading = std::move(chunk_.reading);
      chunk_.text.decode();
      reading->parse(chunk_.text, writer);
      reading->finish_one();
    }

    TextSource& source_;
    FileSequence& files_;
    std::optional<LongTable>& long_table_;
    FileChunk chunk_;
    PackedChunk packed_;
  };

  SourceResources resources_;
  FileSequence files_;
  std::optional<LongTable> long_table_;
  std::atomic<bool> has_ended_ = false;
};

}  // namespace

std::unique_ptr<BasketSource> open_baskets(const InputOptions& options,
                                           const SourceResources& resources) {
  return std::make_unique<TextSource>(options, resources);
}

}  // namespace crop::internal
