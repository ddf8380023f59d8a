#include "input/containers/workbook/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "base/ascii.hpp"
#include "base/region.hpp"
#include "input/containers/workbook/xml_reader.hpp"
#include "input/rows/row.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// For the small parts, which say all in the attributes of their elements.
class ElementVisitor final : public XmlHandler {
 public:
  // Returns how many bytes it kept.
  using Visit = std::function<std::size_t(std::string_view, const XmlAttributes&)>;

  explicit ElementVisitor(Visit visit) : visit_(std::move(visit)) {}

  void start(std::string_view element, const XmlAttributes& attributes) override {
    constexpr std::size_t kMostKept = 2 * kMiB;
    kept_ += visit_(element, attributes);
    if (kept_ > kMostKept)
      throw RowError(fmt::format("it lists more than {} bytes of parts", kMostKept));
  }

 private:
  Visit visit_;
  std::size_t kept_ = 0;
};

constexpr std::size_t kBytesPerPart = 192;

struct Relation {
  std::string kind;  // "worksheet", "styles"
  std::string member;
};

// By id. `member` is empty for those of the whole package.
std::map<std::string, Relation> relations_of(ZipArchive& archive, const std::string& member) {
  const std::string folder = member.substr(0, member.rfind('/') + 1);
  std::map<std::string, Relation> relations;
  ElementVisitor visitor([&](std::string_view element,
                             const XmlAttributes& attributes) -> std::size_t {
    if (element != "Relationship") return 0;
    const std::string_view type = attributes["Type"];
    std::string target(attributes["Target"]);
    if (target.starts_with("./")) target.erase(0, 2);
    relations[std::string(attributes["Id"])] = {
        std::string(type.substr(type.rfind('/') + 1)),
        target.starts_with('/') ? target.substr(1) : folder + target};
    return kBytesPerPart + type.size() + folder.size() + target.size() + attributes["Id"].size();
  });
  read_xml(archive, folder + "_rels/" + member.substr(folder.size()) + ".rels", visitor);
  return relations;
}

std::string member_of_kind(const std::map<std::string, Relation>& relations,
                           std::string_view kind) {
  for (const auto& [id, relation] : relations) {
    if (relation.kind == kind) return relation.member;
  }
  return {};
}

// ECMA-376, part 1, 18.8.30 fixes these numbers. 46 counts hours beyond a day, so it is no date.
bool is_built_in_date(std::uint64_t format) {
  return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) || format == 45 ||
         format == 47 || (format >= 50 && format <= 58);
}

bool is_date_code(std::string_view code) {
  if (lower_case(code).find("[h") != std::string::npos) return false;
  for (std::size_t at = 0; at < code.size(); ++at) {
    const char byte = to_lower(code[at]);
    if (byte == '"' || byte == '[') {
      at = std::min(code.find(byte == '[' ? ']' : '"', at + 1), code.size());
    } else if (byte == '\\' || byte == '_' || byte == '*') {
      ++at;
    } else if (std::string_view("ymdhs").find(byte) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

std::vector<bool> read_date_styles(ZipArchive& archive, const std::string& member) {
  std::map<std::uint64_t, bool> custom;
  std::vector<bool> styles;
  bool is_in_cell_styles = false;
  ElementVisitor visitor([&](std::string_view element,
                             const XmlAttributes& attributes) -> std::size_t {
    const std::uint64_t format = canonical_number(attributes["numFmtId"]).value_or(0);
    if (element == "cellXfs" || element == "cellStyleXfs") is_in_cell_styles = element == "cellXfs";
    if (element == "numFmt") {
      return custom.emplace(format, is_date_code(attributes["formatCode"])).second ? kBytesPerPart
                                                                                   : 0;
    }
    if (element != "xf" || !is_in_cell_styles) return 0;
    styles.push_back(custom.contains(format) ? custom[format] : is_built_in_date(format));
    return 1;
  });
  if (!member.empty()) read_xml(archive, member, visitor);
  return styles;
}

}  // namespace

std::optional<Workbook> read_workbook(ZipArchive& archive) {
  const std::string other_kind =
      archive.file() +
      ": is a spreadsheet or a document of a kind that crop cannot open; save it as xlsx or CSV";
  std::string main = member_of_kind(relations_of(archive, ""), "officeDocument");
  if (main.empty() && archive.open("xl/workbook.xml")) main = "xl/workbook.xml";
  if (main.empty() && !archive.open("mimetype")) return std::nullopt;
  if (!lower_case(main).ends_with(".xml")) throw Error(other_kind);

  Workbook workbook;
  std::map<std::string, Relation> relations = relations_of(archive, main);
  ElementVisitor visitor(
      [&](std::string_view element, const XmlAttributes& attributes) -> std::size_t {
        if (element == "workbookPr") {
          workbook.counts_from_1904 |=
              attributes["date1904"] == "1" || attributes["date1904"] == "true";
        }
        const auto found =
            element == "sheet" ? relations.find(std::string(attributes["id"])) : relations.end();
        if (found == relations.end() || found->second.kind != "worksheet") return 0;
        const std::string_view state = attributes["state"];
        workbook.sheets.push_back({std::string(attributes["name"]), found->second.member,
                                   !state.empty() && state != "visible"});
        return kBytesPerPart + attributes["name"].size() + found->second.member.size();
      });
  read_xml(archive, main, visitor);
  if (workbook.sheets.empty()) throw Error(other_kind);
  workbook.strings_member = member_of_kind(relations, "sharedStrings");
  workbook.date_styles = read_date_styles(archive, member_of_kind(relations, "styles"));
  return workbook;
}

std::string date_of_serial(double days, bool counts_from_1904) {
  using namespace std::chrono;
  constexpr double kYear10000 = 2958466;
  constexpr std::int64_t kSecondsPerDay = 86400;
  // The count from 1900 has a 29 February in that year, which never was.
  constexpr std::int64_t kFalseLeapDay = 60;
  if (!(days >= 0 && days < kYear10000)) return {};
  const std::int64_t all_seconds = std::llround(days * kSecondsPerDay);
  const std::int64_t day_count = all_seconds / kSecondsPerDay;
  const std::int64_t time = all_seconds % kSecondsPerDay;
  std::string clock = fmt::format("{:02}:{:02}:{:02}", time / 3600, time / 60 % 60, time % 60);
  if (day_count == 0) return clock;
  const sys_days start = counts_from_1904
                             ? year(1904) / 1 / 1
                             : year(1899) / 12 / (day_count <= kFalseLeapDay ? 31 : 30);
  const year_month_day date(start + std::chrono::days(day_count));
  return fmt::format("{:04}-{:02}-{:02}{}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     time == 0 ? "" : " " + clock);
}

}  // namespace crop::internal
