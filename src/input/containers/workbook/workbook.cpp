#include "input/containers/workbook/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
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

// ECMA-376, part 1, 18.8.30 fixes these numbers.
Cell::Type built_in_type(std::uint64_t format) {
  const bool is_time = (format >= 14 && format <= 22) || (format >= 27 && format <= 36) ||
                       format == 45 || format == 47 || (format >= 50 && format <= 58);
  return format == 46 ? Cell::Type::kDuration : is_time ? Cell::Type::kTime : Cell::Type::kNumber;
}

Cell::Type type_of_code(std::string_view code) {
  for (const std::string_view elapsed : {"[h]", "[hh]", "[m]", "[mm]", "[s]", "[ss]"}) {
    if (lower_case(code).find(elapsed) != std::string::npos) return Cell::Type::kDuration;
  }
  for (std::size_t at = 0; at < code.size(); ++at) {
    const char byte = to_lower(code[at]);
    if (byte == '"' || byte == '[') {
      at = std::min(code.find(byte == '[' ? ']' : '"', at + 1), code.size());
    } else if (byte == '\\' || byte == '_' || byte == '*') {
      ++at;
    } else if (std::string_view("ymdhs").find(byte) != std::string_view::npos) {
      return Cell::Type::kTime;
    }
  }
  return Cell::Type::kNumber;
}

std::vector<Cell::Type> read_number_types(ZipArchive& archive, const std::string& member) {
  std::map<std::uint64_t, Cell::Type> custom;
  std::vector<Cell::Type> styles;
  bool is_in_cell_styles = false;
  ElementVisitor visitor([&](std::string_view element,
                             const XmlAttributes& attributes) -> std::size_t {
    const std::uint64_t format = canonical_number(attributes["numFmtId"]).value_or(0);
    if (element == "cellXfs" || element == "cellStyleXfs") is_in_cell_styles = element == "cellXfs";
    if (element == "numFmt") {
      return custom.emplace(format, type_of_code(attributes["formatCode"])).second ? kBytesPerPart
                                                                                   : 0;
    }
    if (element != "xf" || !is_in_cell_styles) return 0;
    styles.push_back(custom.contains(format) ? custom[format] : built_in_type(format));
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
  workbook.number_types = read_number_types(archive, member_of_kind(relations, "styles"));
  return workbook;
}

std::optional<Time> time_of_serial(double days, bool counts_from_1904) {
  constexpr double kYear10000 = 2958466;
  // The count from 1900 has a 29 February in that year, which never was.
  constexpr std::int64_t kFalseLeapDay = 60;
  constexpr std::int64_t kYear1970 = 25569;
  constexpr std::int64_t kYear1970From1904 = 24107;
  if (!(days >= 0 && days < kYear10000)) return std::nullopt;
  Time time = Time::of_units(std::llround(days * kSecondsInDay * 1000), 1000, Time::Kind::kSpan);
  const std::int64_t day = time.seconds / kSecondsInDay;
  if (day == 0) return time;
  time.seconds -= kSecondsInDay * (counts_from_1904 ? kYear1970From1904
                                                    : kYear1970 - (day <= kFalseLeapDay ? 1 : 0));
  time.kind = Time::Kind::kMoment;
  return time;
}

}  // namespace crop::internal
