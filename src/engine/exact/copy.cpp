#include "engine/exact/copy.hpp"

#include "base/plain_bytes.hpp"
#include "corpus/select.hpp"
#include "sort/best_of.hpp"

namespace crop::internal {

Copy::Copy(const Query& query, const Threads& threads, std::size_t memory)
    : query_(query),
      kind_(query.settings().question.kind),
      threads_(threads),
      memory_(memory),
      total_bytes_(kind_.has_reaches() ? sizeof(ItemTotal) : sizeof(double)),
      file_(kind_),
      names_({.memory = memory, .pool = &threads.pool, .doorbell = threads.doorbell}) {}

void Copy::add(const Corpus& batch) {
  size_ += batch.size;
  file_.append(
      batch, batch.all_frames(), batch.ids, [](const Frame& frame, FrameBuffer&) { return frame; },
      threads_);
}

// A record's key is that of the name. Its value is the alias, the total and the name.
void Copy::keep_names(const Corpus& corpus) {
  const auto frames = static_cast<std::uint32_t>(file_.frames());
  const Alias epoch = Alias{epochs_.size()} << 32;
  epochs_.push_back({{epochs_.empty() ? 0 : epochs_.back().frames.end, frames}, corpus.ids});
  values_ = corpus.totals->values;
  heaviest_ = add_up(heaviest_, internal::cut_that_leaves(0, corpus, threads_));
  std::string key;
  std::string value;
  for (ItemId id = corpus.ids.begin; id < corpus.ids.end; ++id) {
    const ItemTotal total = corpus.totals->of(id);
    if (total.count == 0) continue;
    const Alias alias = epoch | id;
    const std::string name = corpus.name_of(id);
    key.clear();
    append_sort_key(name, key);
    value = bytes_of_value(alias);
    value.append(bytes_of_value(total).substr(0, total_bytes_)).append(name);
    names_.add({key, value});
  }
}

bool Copy::for_each_name(const NameVisitor& visit) {
  constexpr std::size_t kNamesAtOnce = 4096;
  names_.rewind();
  std::string name;
  std::vector<Alias> aliases;
  const Record* record = names_.next();
  const auto name_in = [&](const Record& each) {
    return each.value.substr(sizeof(Alias) + total_bytes_);
  };
  for (std::size_t names = 0; record != nullptr; ++names) {
    if (names % kNamesAtOnce == 0 && threads_.is_late()) return false;
    name = name_in(*record);
    aliases.clear();
    ItemTotal sum;
    for (; record != nullptr && name_in(*record) == name; record = names_.next()) {
      aliases.push_back(value_at<Alias>(record->value.data()));
      ItemTotal total;
      std::memcpy(static_cast<void*>(&total), record->value.data() + sizeof(Alias), total_bytes_);
      if (total_bytes_ < sizeof total) total.reach = total.count;
      sum.add(total);
    }
    visit(name, sum, aliases);
  }
  return true;
}

double Copy::cut_that_leaves(std::size_t items) {
  BestOf<double, std::greater<>> highest(items + 1);
  for_each_name(
      [&](std::string_view, const ItemTotal& total, auto) { highest.offer(total.reach); });
  return highest.last().value_or(0);
}

std::optional<Numbered> Copy::numbered(double cut) {
  const Plan& plan = query_.plan();
  // The report comes when the last tile has gone.
  Numbered numbered{CorpusFile(kind_), std::make_shared<StoredItems>(
                                           kind_, query_.settings().needs_totals,
                                           plan.tile_items * plan.copy.bytes_per_id / 4 * 3)};
  StoredItems& items = *numbered.items;
  ExternalSort<WordBuffer<2>> ranks({.memory = plan.rows_bytes / 2, .pool = &threads_.pool});
  const auto number = [&](std::string_view name, const ItemTotal& total,
                          std::span<const Alias> aliases) {
    if (total.reach <= cut) return;
    for (const Alias alias : aliases) ranks.add({alias, items.size()});
    items.add(name, total);
    numbered.heaviest = std::max(numbered.heaviest, total.reach);
  };
  if (!for_each_name(number)) return std::nullopt;
  items.flush();

  ranks.rewind();
  const Words<2>* next = ranks.next();
  const Selection all{{0, items.size()}, 0, 1};
  std::vector<Rank> table;
  for (std::size_t epoch = 0; epoch < epochs_.size(); ++epoch) {
    const Corpus part{.kind = kind_, .ids = epochs_[epoch].ids, .size = size_, .store = &file_};
    table.assign(part.ids.size() + 1, kNoRank);
    for (; next != nullptr && (*next)[0] >> 32 == epoch; next = ranks.next()) {
      table[static_cast<ItemId>((*next)[0]) - part.ids.begin] = static_cast<Rank>((*next)[1]);
    }
    const auto to_ranks = [&](const Frame& frame, FrameBuffer& buffer) {
      return select_by_table(frame, part, all, table.data(), buffer);
    };
    if (!numbered.file.append(part, epochs_[epoch].frames, all.wanted, to_ranks, threads_))
      return std::nullopt;
  }
  return numbered;
}

}  // namespace crop::internal
