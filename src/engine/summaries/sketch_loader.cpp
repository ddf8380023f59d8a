#include "engine/summaries/sketch_loader.hpp"

#include <fmt/format.h>

namespace crop::internal {
namespace {

std::string describe(Shard shard) {
  return shard.whole() ? "a whole sketch"
                       : fmt::format("shard {}/{}", shard.index + 1, shard.count);
}

std::string describe(PairKind kind) {
  const std::string options = (kind.window != 0 ? fmt::format(" --window {}", kind.window) : "") +
                              (kind.directed ? " --directed" : "") +
                              (kind.basket_weights ? " --weight-column" : "");
  return options.empty() ? " no --window, --directed or --weight-column" : options;
}

}  // namespace

void require_parameters(const SketchReader& reader, const SketchParameters& ours) {
  const SketchParameters& theirs = reader.header().parameters;
  if (theirs.seed != ours.seed) {
    throw Error(
        fmt::format("{}: made with --seed {}, not {}; sketches merge only with the same seed",
                    reader.name(), theirs.seed, ours.seed));
  }
  if (theirs.kind != ours.kind) {
    throw Error(fmt::format("{}: made with{}, so it cannot join a count with{}", reader.name(),
                            describe(theirs.kind), describe(ours.kind)));
  }
  if (theirs.focus != ours.focus || theirs.excluded != ours.excluded) {
    throw Error(reader.name() +
                ": made with other --item or --exclude options, so it counts other pairs");
  }
}

bool SketchLoader::check_fit(const SketchReader& reader) {
  const Settings& settings = query_.settings();
  const SketchHeader& header = reader.header();
  const auto refuse = [&](const std::string& cause) { throw Error(reader.name() + ": " + cause); };
  require_parameters(reader, settings.loaded_parameters.value_or(settings.parameters));
  const bool is_first = first_name_.empty();
  if (is_first) {
    first_name_ = reader.name();
    first_ = header;
    if (header.shard != settings.shard) shard_names_.resize(header.shard.count);
  }
  if (header.shard.count != first_.shard.count) {
    refuse(fmt::format("it is {} but {} is {}; merge each set of shards on its own first",
                       describe(header.shard), first_name_, describe(first_.shard)));
  }
  if (!settings.shard.whole() && header.shard != settings.shard) {
    refuse(fmt::format("it is {}, not {}", describe(header.shard), describe(settings.shard)));
  }
  if (shard_names_.empty()) return false;
  std::string& earlier = shard_names_[header.shard.index];
  if (!earlier.empty())
    refuse(fmt::format("{} is repeated: {} is the same shard", describe(header.shard), earlier));
  earlier = reader.name();
  if (header.totals != first_.totals) {
    refuse(fmt::format("it and {} are shards of different inputs ({} and {} baskets)", first_name_,
                       header.totals.baskets, first_.totals.baskets));
  }
  return !is_first;
}

StreamTotals totals_with(const SketchReader& reader, StreamTotals totals) {
  if (!add_totals(reader.header().parameters.kind, reader.header().totals, totals)) {
    throw Error(fmt::format("{}: {}", reader.name(), kTotalsTooHigh));
  }
  return totals;
}

void SketchLoader::add(SketchReader& reader) {
  const bool same_data = check_fit(reader);
  complete_ = complete_ && reader.header().complete;
  if (!same_data) {
    residents_.totals_ = totals_with(reader, residents_.totals_);
    residents_.make_room(0.5);
  }
  read_items(reader, same_data);
  read_pairs(reader);
  // Shards are one round together, so that none inherits another's floor.
  if (shard_names_.empty()) send({0, 0}, true);
}

void SketchLoader::read_items(SketchReader& reader, bool same_data) {
  Dictionary& dictionary = vocabulary_.dictionary();
  ItemFloors unlisted(ledger_.floors().bits());
  std::vector<bool> seen(dictionary.id_limit());
  item_bounds_.discard_and_fit(dictionary.id_limit());
  kept_.clear();
  reader.read_items([&](const SketchItem& item, Position hash) {
    std::optional<ItemId> id = dictionary.find(item.name);
    if (!id && vocabulary_.pressure() < 1) id = dictionary.intern(item.name);
    if (!id) {
      unlisted.raise(hash, item.total.upper);
      return false;
    }
    if (seen[*id]) reader.throw_damaged("an item comes twice");
    seen[*id] = true;
    ledger_.enter(*id);
    kept_.push_back({*id, same_data ? 0 : ledger_.total(*id).upper});
    item_bounds_[*id] = item.total.upper;
    if (!same_data) {
      ledger_.add(*id, item.total, item.margins);
    } else if (!ledger_.narrow(*id, item.total, item.margins)) {
      reader.throw_damaged("its item totals contradict another shard's");
    }
    return true;
  });
  dictionary.free_old_tables();
  reader.read_item_floors([&](Interval hashes, double floor) {
    unlisted.raise(hashes, floor);
    // A run with less memory takes fewer numbers as small, and may have forgotten the others.
    ledger_.extend_floors_to_numbers();
  });
  ledger_.for_each([&](ItemId id) {
    if (seen[id]) return;
    item_bounds_[id] = unlisted.at(ledger_.hash(id));
    const Bounds unknown{0, item_bounds_[id]};
    if (!same_data) ledger_.add(id, unknown, {unknown, unknown});
  });
  if (!same_data) ledger_.floors().add(unlisted);
}

void SketchLoader::read_pairs(SketchReader& reader) {
  // Each message carries tables of all items, so it should carry many pairs too.
  const std::size_t at_once =
      std::min(query_.plan().rounds.most_batch_bytes / 4, 8 * kMiB) / sizeof(PairUpdate);
  const Interval shard = reader.header().shard.interval();
  std::uint64_t begin = shard.begin;
  const auto kept = [&](std::uint32_t index) {
    return index == kItemNotKept ? Kept{Dictionary::kRefused, 0} : kept_[index];
  };
  reader.read_pairs([&](const PairBlock& block) {
    floors_.insert(floors_.end(), block.floors.begin(), block.floors.end());
    for (const SketchPair& pair : block.pairs) {
      const Kept a = kept(pair.item_a);
      const Kept b = kept(pair.item_b);
      if (!vocabulary_.lets_through(a.id, b.id)) continue;
      if (a.id == Dictionary::kRefused || b.id == Dictionary::kRefused) {
        pairs_.push_back({0, pair.position, pair.count, 0});
        continue;
      }
      pairs_.push_back({pair_key(a.id, b.id, query_.settings().question.kind.directed),
                        pair.position, pair.count, std::min(a.history, b.history)});
    }
    if (pairs_.size() + floors_.size() >= at_once || block.interval.end == shard.end) {
      send({begin, block.interval.end}, false);
      begin = block.interval.end;
    }
  });
}

void SketchLoader::send(Interval interval, bool last) {
  const ById<Position> hashes = ledger_.hashes();
  const std::span<const double> item_bounds(&item_bounds_[hashes.first], hashes.values.size());
  Team& team = residents_.team_;
  team.post(Load{interval, last, hashes, {hashes.first, item_bounds}, floors_, pairs_},
            team.board());
  floors_.clear();
  pairs_.clear();
}

void SketchLoader::finish() {
  if (shard_names_.empty()) return;
  const auto missing = std::ranges::find(shard_names_, std::string());
  if (missing != shard_names_.end()) {
    throw Error(fmt::format("{}: shard {}/{} of the same data is missing", first_name_,
                            missing - shard_names_.begin() + 1, shard_names_.size()));
  }
  send({0, 0}, true);
}

}  // namespace crop::internal
