#include "input/containers/workbook/merged_cells.hpp"

#include <algorithm>
#include <cstring>

#include "base/error.hpp"
#include "base/region.hpp"
#include "input/containers/workbook/xml_reader.hpp"
#include "input/text/lines.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

std::uint32_t row_of_reference(std::string_view reference) {
  const std::string_view digits(std::ranges::find_if(reference, is_digit), reference.end());
  return static_cast<std::uint32_t>(canonical_number(digits).value_or(0));
}

// `tag` is like <mergeCell ref="A2:A4"/, without its start.
void add_merged(std::string_view tag, std::vector<MergedCells>& found) {
  tag.remove_prefix(tag.find_first_of("\"'") + 1);
  const std::string_view range = tag.substr(0, tag.find_first_of("\"'"));
  const std::size_t colon = range.find(':');
  const MergedCells cells{row_of_reference(range.substr(0, colon)),
                          static_cast<std::uint32_t>(column_of_reference(
                              range.substr(0, std::min(colon, range.find_first_of("0123456789"))))),
                          row_of_reference(range.substr(colon + 1))};
  if (cells.first_row > 0 && cells.last_row > cells.first_row) found.push_back(cells);
}

}  // namespace

std::size_t column_of_reference(std::string_view reference) {
  std::size_t number = 0;
  for (const char byte : reference.substr(0, 4)) {
    if (is_letter(byte)) number = 26 * number + static_cast<std::size_t>(byte & 0x1F);
  }
  return number - 1;
}

std::vector<MergedCells> find_merged_cells(ZipArchive& archive, const std::string& member,
                                           std::size_t memory) {
  constexpr std::string_view kName = "mergeCell ";
  constexpr std::size_t kLongestTag = 64;
  std::vector<MergedCells> found;
  // Each step keeps the end of the one before, with a byte of context, and looks at no tag there.
  constexpr std::size_t kKept = 1 + kLongestTag;
  std::string text(kKept + 64 * kKiB, ' ');
  if (!archive.open(member)) return found;
  const std::uint64_t before = archive.unpacked();
  for (std::size_t added = 1; added > 0;) {
    added = archive.read(std::span(text).subspan(kKept));
    check_inflation(archive);
    const std::string_view held(text.data(), kKept + added);
    const char* const end = added > 0 ? held.end() - kLongestTag : held.end();
    for (const char* at = held.data();
         (at = static_cast<const char*>(
              memmem(at + 1, held.end() - at - 1, kName.data(), kName.size()))) != nullptr &&
         at < end;) {
      // Text cannot hold a bare <, but it can hold a colon.
      const std::string_view tag(at, std::find(at, held.end(), '>'));
      if (at[-1] == '<' || (at[-1] == ':' && tag.find('<') == std::string_view::npos))
        add_merged(tag, found);
    }
    if (found.size() * sizeof(MergedCells) > memory)
      throw MemoryLimitError(archive.file() +
                             ": the merged cells do not fit in this --memory; raise it");
    std::memmove(text.data(), held.end() - kKept, kKept);
  }
  archive.set_unpacked(before);
  std::ranges::sort(found);
  return found;
}

}  // namespace crop::internal
