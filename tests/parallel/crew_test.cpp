// Every crew keeps the same contract, also when a worker fails or nobody waits for it.
#include "parallel/crew.hpp"

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "base/error.hpp"

namespace crop::internal {
namespace {

enum class Command : std::uint8_t { kCountUp, kFailInSecond, kReplyForEver };
constexpr std::size_t kWorkers = 3;
constexpr int kReplies = 200;

class ScriptedWorker final : public Worker {
 public:
  explicit ScriptedWorker(std::size_t index) : index_(index) {}

  void handle(Bytes message, const Reply& reply) override {
    const auto command = static_cast<Command>(message[0]);
    if (command == Command::kFailInSecond && index_ == 1) throw Error("the second has failed");
    for (int i = 0; i < kReplies || command == Command::kReplyForEver; ++i) {
      reply(std::as_bytes(std::span(&next_, 1)));
      ++next_;
    }
  }

 private:
  std::size_t index_;
  std::uint64_t next_ = 0;
};

std::unique_ptr<Crew> crew_of(const std::string& kind) {
  const CrewFactory make = kind == "threads" ? thread_crew
                           : kind == "forks" ? fork_crew
                                             : local_crew;
  return make(kWorkers, 4 * kKiB, [](std::size_t index, std::size_t /*count*/) {
    return std::make_unique<ScriptedWorker>(index);
  });
}

void give(Crew& crew, Command command) {
  crew.board().data()[0] = static_cast<std::byte>(command);
  crew.post(1);
}

class AnyCrew : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Each, AnyCrew, testing::Values("calls", "threads", "forks"),
                         [](const auto& crew) { return crew.param; });

TEST_P(AnyCrew, DeliversEveryReplyInOrder) {
  const std::unique_ptr<Crew> crew = crew_of(GetParam());
  std::vector<std::uint64_t> received(kWorkers);
  for (const Crew::Order order : {Crew::Order::kAsTheyCome, Crew::Order::kByWorker}) {
    std::vector<std::size_t> senders;
    give(*crew, Command::kCountUp);
    crew->collect(
        [&](std::size_t worker, Bytes reply) {
          senders.push_back(worker);
          EXPECT_EQ(*reinterpret_cast<const std::uint64_t*>(reply.data()), received[worker]++);
        },
        order);
    EXPECT_TRUE(order == Crew::Order::kAsTheyCome || std::ranges::is_sorted(senders));
  }
  EXPECT_THAT(received, testing::Each(2 * kReplies));
}

TEST_P(AnyCrew, PassesOnAWorkersFailure) {
  for (const Crew::Order order : {Crew::Order::kAsTheyCome, Crew::Order::kByWorker}) {
    const std::unique_ptr<Crew> crew = crew_of(GetParam());
    const auto run = [&] {
      give(*crew, Command::kFailInSecond);
      crew->collect([](std::size_t, Bytes) {}, order);
    };
    EXPECT_THAT(run, testing::ThrowsMessage<Error>(testing::HasSubstr("the second has failed")));
  }
}

// The workers would never end by themselves, so a fault here is a hang.
TEST_P(AnyCrew, EndsWhileItsWorkersAreBusy) {
  std::unique_ptr<Crew> crew = crew_of(GetParam());
  give(*crew, Command::kReplyForEver);
  const auto refuse = [](std::size_t, Bytes) { throw Error("no room"); };
  EXPECT_THROW(crew->collect(refuse, Crew::Order::kAsTheyCome), Error);

  crew = crew_of(GetParam());
  give(*crew, Command::kReplyForEver);
}

}  // namespace
}  // namespace crop::internal
