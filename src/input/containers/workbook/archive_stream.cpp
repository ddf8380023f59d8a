#include "input/containers/workbook/archive_stream.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "base/ascii.hpp"
#include "input/containers/workbook/sheet.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

class ArchiveStream final : public ByteStream {
 public:
  ArchiveStream(ByteStream& bytes, InputFile& file, bool is_as_stored, ArchiveChoice choice)
      : bytes_(bytes), file_(file), is_as_stored_(is_as_stored), choice_(std::move(choice)) {}

  std::optional<std::size_t> read(std::span<char> buffer, Wait wait) override {
    if (!archive_) {
      if (!is_as_stored_ && !copy_all(wait)) return std::nullopt;
      open();
    }
    const std::optional<std::size_t> size =
        sheet_ ? sheet_->read(buffer, wait) : archive_->read(buffer);
    if (size == 0 && is_as_stored_) file_.finish();
    return size;
  }

 private:
  bool copy_all(Wait wait) {
    if (!copy_.is_open()) copy_ = File::temporary();
    for (std::string buffer(64 * kKiB, '\0');;) {
      const std::optional<std::size_t> size = bytes_.read(buffer, wait);
      if (!size || *size == 0) return size.has_value();
      copy_.write({buffer.data(), *size});
      copied_ += *size;
    }
  }

  void open() {
    archive_.emplace(file_.name(), is_as_stored_ ? *file_.progress().total_bytes : copied_,
                     [this](std::span<char> buffer, std::uint64_t offset) {
                       return is_as_stored_ ? file_.read_at(buffer, offset)
                                            : copy_.read_at(buffer.data(), buffer.size(), offset);
                     });
    std::optional<Workbook> workbook = read_workbook(*archive_);
    if (!workbook) return open_file();
    const std::size_t sheet = choose_sheet(workbook->sheets);
    *choice_.sheet_name = workbook->sheets[sheet].name;
    sheet_ = stream_sheet(*archive_, std::move(*workbook), sheet, choice_.memory, *choice_.notes);
  }

  void open_file() {
    const std::vector<std::string> names = archive_->some_names();
    if (choice_.part ? archive_->open(*choice_.part)
                     : names.size() == 1 && archive_->open(names[0]))
      return;
    ask(choice_.part    ? "the zip archive has no file " + excerpt(*choice_.part)
        : names.empty() ? "the zip archive has no file"
                        : "is a zip archive of several files",
        names);
  }

  std::size_t choose_sheet(const std::vector<Workbook::Sheet>& sheets) const {
    std::vector<std::string> names;
    names.reserve(sheets.size());
    for (const Workbook::Sheet& sheet : sheets) names.push_back(sheet.name);
    if (choice_.part) {
      const auto is_named = [&](const std::string& name) {
        return equal_in_any_case(name, *choice_.part);
      };
      const auto found = std::ranges::find_if(names, is_named);
      if (found != names.end()) return found - names.begin();
      const std::uint64_t number = canonical_number(*choice_.part).value_or(0);
      if (number < 1 || number > names.size())
        ask("no sheet is named " + excerpt(*choice_.part), names);
      return number - 1;
    }
    const auto shown = std::ranges::find(sheets, false, &Workbook::Sheet::is_hidden);
    const std::size_t first = shown != sheets.end() ? shown - sheets.begin() : 0;
    if (sheets.size() > 1) {
      const std::string& other = names[first == 0 ? 1 : 0];
      choice_.notes->inform(
          "sheet", advised(fmt::format("{}: read {}, one of {} sheets", file_.name(),
                                       excerpt(names[first]), names.size()),
                           choice_.notes->adviser().with("for another", {"--sheet", other})));
    }
    return first;
  }

  [[noreturn]] void ask(std::string_view cause, std::span<const std::string> parts) const {
    constexpr std::size_t kMostListed = 12;
    std::vector<Advice> advice;
    for (const std::string& part : parts.first(std::min(parts.size(), kMostListed))) {
      advice.push_back(choice_.notes->adviser().with("for " + excerpt(part), {"--sheet", part}));
    }
    throw AdvisedError(fmt::format("{}: {}", file_.name(), cause), advice);
  }

  ByteStream& bytes_;
  InputFile& file_;
  bool is_as_stored_;
  ArchiveChoice choice_;
  File copy_;
  std::uint64_t copied_ = 0;
  std::optional<ZipArchive> archive_;
  std::unique_ptr<ByteStream> sheet_;
};

}  // namespace

std::unique_ptr<ByteStream> open_archive(ByteStream& bytes, InputFile& file, bool is_as_stored,
                                         ArchiveChoice choice) {
  return std::make_unique<ArchiveStream>(bytes, file, is_as_stored, std::move(choice));
}

}  // namespace crop::internal
