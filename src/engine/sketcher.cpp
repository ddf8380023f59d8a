#include "engine/sketcher.hpp"

#include <utility>

namespace crop::internal {

Sketcher::Sketcher(Query query, const CrewFactory& make_crew, Doorbell* doorbell)
    : query_(std::move(query)),
      link_(query_.plan(), make_crew, doorbell),
      pool_(query_.plan().threads),
      reading_(query_.settings(), query_.plan(), query_.plan().rounds,
               {pool_, link_.stats(), doorbell}),
      summaries_(query_, reading_, link_, {}) {}

void Sketcher::load(const std::function<void(SketchLoader&)>& load) {
  summaries_.load([&](SketchLoader& loader) {
    load(loader);
    complete_ = complete_ && loader.complete();
  });
}

void Sketcher::read(BasketSource& source, const std::function<void()>& before_counting) {
  reading_.attach(source);
  reading_.read([&](Reading::Event event) {
    if (event == Reading::Event::kEmpty) return summaries_.make_room();
    before_counting();
    summaries_.take_batch();
    return true;
  });
  reading_.detach();
}

void Sketcher::drop_uncounted() {
  reading_.detach();
  reading_.end_batch();
}

void Sketcher::catch_up() {
  summaries_.take_batch();
  link_.wait();
}

Outcome Sketcher::report(const Settings& asking) {
  Outcome outcome{summaries_.report(asking), complete_, link_.stats()};
  outcome.stats.passes = 1;
  return outcome;
}

void Sketcher::save(const std::string& path) { summaries_.save(path, complete_); }

}  // namespace crop::internal
