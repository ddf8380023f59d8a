#include "input/open_baskets.hpp"

#include <fmt/format.h>

#include <bit>
#include <optional>
#include <utility>

#include "input/file_sequence.hpp"
#include "input/grouping/long_table.hpp"
#include "input/last_stretch.hpp"

namespace crop::internal {
namespace {

class TextSource final : public BasketSource {
 public:
  TextSource(const InputOptions& options, const SourceResources& resources)
      : resources_(resources), files_(settle_input(options), resources) {
    const InputOptions& settled = files_.options();
    // A table that has to be grouped has all its baskets at its end, and stores them.
    const bool is_grouped =
        (settled.format == InputFormat::kLong && !settled.may_list_columns()) || settled.transpose;
    keeps_to_stretch_ = settled.last.is_given() && !settled.streams_sessions() &&
                        (is_grouped || (settled.can_wait && !settled.reads_once && can_rewind()));
  }

  void prepare(ThreadPool& pool) override {
    with_advice([&] {
      const bool needs_grouping = !long_table_ && files_.is_long();
      files_.settle_dates();
      if (needs_grouping && !files_.is_in_runs(pool))
        long_table_.emplace(files_, resources_, pool.size());
      if (long_table_) long_table_->prepare(pool);
    });
    if (files_.options().last.is_given()) reach_stretch(pool);
  }

  std::unique_ptr<ChunkReader> make_reader() override { return std::make_unique<Reader>(*this); }
  bool is_stored() const override { return files_.is_stored(); }
  bool can_rewind() const override {
    return (long_table_ && !files_.options().streams_sessions()) || files_.can_rewind();
  }
  void rewind() override {
    long_table_ ? long_table_->rewind() : files_.rewind();
    if (stretch_) stretch_->begin_pass();
  }
  std::optional<SourceGroup> next_group() override {
    return long_table_ ? long_table_->next_group() : std::nullopt;
  }
  bool keeps_to_stretch() const override { return keeps_to_stretch_; }
  bool has_zoned_times() const override { return files_.findings().has_met(Oddity::kTimeWithZone); }
  ReadProgress progress() const override { return files_.progress(); }
  std::string description() const override { return files_.description(); }
  std::vector<Note> take_notes() override {
    if (has_ended_) files_.report_names();
    if (long_table_) long_table_->report_late_rows();
    return files_.take_notes(!long_table_ || long_table_->has_all_rows());
  }

  std::optional<std::uint64_t> skipped_rows() const override {
    return files_.options().skip_bad ? std::optional(files_.findings().bad_rows()) : std::nullopt;
  }

 private:
  void reach_stretch(ThreadPool& pool) {
    const InputOptions& options = files_.options();
    if (options.streams_sessions() || (!keeps_to_stretch_ && !long_table_)) return;
    if (options.last.time != 0 && options.time_columns.empty()) {
      return files_.notes().warn(
          "last by the clock",
          files_.name() +
              ": without --time-column, --last goes by the clock, and all these baskets come at "
              "once; so all are counted");
    }
    if (!stretch_) stretch_.emplace(options.last, files_.rules(), files_.spare_memory() / 8);
    // A look at the start may have been cut short, and left it open whether the table is long.
    if (long_table_ ? long_table_->is_ready() : !has_rung(resources_)) stretch_->reach(*this, pool);
  }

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
      if (source_.stretch_ && !source_.stretch_->lets_fetch())
        return {Fetched::Status::kInterrupted};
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
  bool keeps_to_stretch_ = false;
  std::optional<LastStretch> stretch_;
  std::atomic<bool> has_ended_ = false;
};

}  // namespace

std::unique_ptr<BasketSource> open_baskets(const InputOptions& options,
                                           const SourceResources& resources) {
  return std::make_unique<TextSource>(options, resources);
}

}  // namespace crop::internal
