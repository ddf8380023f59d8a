#include <vector>

#include "parallel/crew.hpp"

namespace crop::internal {
namespace {

class LocalCrew final : public Crew {
 public:
  LocalCrew(std::size_t count, std::size_t board_size, const WorkerFactory& make_worker)
      : board_(board_size) {
    for (std::size_t i = 0; i < count; ++i) workers_.push_back(make_worker(i, count));
  }

  std::size_t size() const override { return workers_.size(); }
  Region& board() override { return board_; }
  void post(std::size_t size) override { message_ = {board_.data(), size}; }

  void collect(const Receiver& receive, Order /*order*/) override {
    for (std::size_t i = 0; i < workers_.size(); ++i) {
      workers_[i]->handle(message_, [&](Bytes reply) { receive(i, reply); });
    }
  }

 private:
  Region board_;
  Bytes message_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace

std::unique_ptr<Crew> local_crew(std::size_t workers, std::size_t board_size,
                                 const WorkerFactory& make_worker) {
  return std::make_unique<LocalCrew>(workers, board_size, make_worker);
}

}  // namespace crop::internal
