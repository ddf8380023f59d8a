#include "embed/arrow_export.hpp"

#include <cerrno>
#include <deque>
#include <utility>

namespace crop::internal {
namespace {

// What a schema or an array owns. A consumer may move a child out, and release it on its own.
template <class Structure>
struct Holdings {
  std::deque<Owned<Structure>> children;
  std::vector<Structure*> child_pointers;
  std::string text;
  std::shared_ptr<const Region> cells;
  std::array<const void*, 3> buffers{};

  Structure& add_child() { return *child_pointers.emplace_back(&children.emplace_back()); }

  static void hand_to(Structure& structure, std::unique_ptr<Holdings> holdings) {
    structure.n_children = std::ssize(holdings->children);
    structure.children = holdings->child_pointers.data();
    structure.private_data = holdings.release();
    structure.release = [](Structure* released) {
      delete static_cast<Holdings*>(released->private_data);
      released->release = nullptr;
    };
  }
};

void export_schema(const KeptReport& report, ArrowSchema& schema) {
  constexpr std::array kFormats{"l", "g", "b", "U"};  // by KeptReport::Type
  constexpr std::int64_t kNullable = 2;               // as the columns of other tables are
  auto table = std::make_unique<Holdings<ArrowSchema>>();
  for (const Column& column : report.columns()) {
    auto field = std::make_unique<Holdings<ArrowSchema>>();
    ArrowSchema& child = table->add_child();
    child.format = kFormats.at(static_cast<std::size_t>(report.type_of(column)));
    child.name = field->text.assign(column.name).c_str();
    child.flags = kNullable;
    Holdings<ArrowSchema>::hand_to(child, std::move(field));
  }
  schema = {};
  schema.format = "+s";
  schema.name = "";
  Holdings<ArrowSchema>::hand_to(schema, std::move(table));
}

// `words` are the column's part of `cells`.
void export_column(const KeptReport& report, const Column& column,
                   std::shared_ptr<const Region> cells, std::int64_t* words, ArrowArray& array) {
  const std::size_t rows = report.size();
  auto holdings = std::make_unique<Holdings<ArrowArray>>();
  holdings->cells = std::move(cells);
  std::string& text = holdings->text;
  holdings->buffers[1] = words;
  array.length = static_cast<std::int64_t>(rows);
  array.n_buffers = 2;
  array.buffers = holdings->buffers.data();
  if (report.type_of(column) == KeptReport::Type::kTruth) {
    auto* const bytes = reinterpret_cast<std::uint8_t*>(words);
    for (std::size_t row = 0; row < rows; ++row)
      bytes[row / 8] = (row % 8 == 0 ? 0 : bytes[row / 8]) | bytes[row] << row % 8;
  } else if (report.type_of(column) == KeptReport::Type::kName) {
    for (std::size_t row = 0; row < rows; ++row)
      text += report.names_of(column)[std::exchange(words[row], std::ssize(text))];
    words[rows] = std::ssize(text);
    holdings->buffers[array.n_buffers++] = text.data();
  }
  Holdings<ArrowArray>::hand_to(array, std::move(holdings));
}

void export_rows(const KeptReport& report, ArrowArray& array) {
  auto table = std::make_unique<Holdings<ArrowArray>>();
  const auto cells = std::make_shared<const Region>(report.copy_all());
  auto* words = reinterpret_cast<std::int64_t*>(cells->data());
  for (const Column& column : report.columns()) {
    export_column(report, column, cells, std::exchange(words, words + report.size() + 1),
                  table->add_child());
  }
  array.length = static_cast<std::int64_t>(report.size());
  array.n_buffers = 1;
  array.buffers = table->buffers.data();
  Holdings<ArrowArray>::hand_to(array, std::move(table));
}

struct ExportedStream {
  std::shared_ptr<const KeptReport> report;
  bool has_ended = false;

  static ExportedStream& of(ArrowArrayStream* stream) {
    return *static_cast<ExportedStream*>(stream->private_data);
  }
};

template <class Export>
int error_number_of(const Export& run) try {
  run();
  return 0;
} catch (const std::exception&) {  // no room, for memory or for a thread
  return ENOMEM;
}

}  // namespace

void export_report(std::shared_ptr<const KeptReport> report, ArrowArrayStream& stream) {
  stream.private_data = new ExportedStream{std::move(report)};
  stream.get_schema = [](ArrowArrayStream* self, ArrowSchema* schema) {
    return error_number_of([&] { export_schema(*ExportedStream::of(self).report, *schema); });
  };
  stream.get_next = [](ArrowArrayStream* self, ArrowArray* array) {
    ExportedStream& exported = ExportedStream::of(self);
    *array = {};
    if (std::exchange(exported.has_ended, true)) return 0;
    return error_number_of([&] { export_rows(*exported.report, *array); });
  };
  stream.get_last_error = [](ArrowArrayStream*) -> const char* { return "out of memory"; };
  stream.release = [](ArrowArrayStream* self) {
    delete &ExportedStream::of(self);
    self->release = nullptr;
  };
}

}  // namespace crop::internal
