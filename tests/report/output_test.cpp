#include "report/output.hpp"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

#include "support/files.hpp"
#include "support/folder.hpp"

namespace crop::internal {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

void replace(const std::string& path, std::string_view content) {
  AtomicFile file(path);
  file.write(content);
  file.commit(/*sync=*/true);
}

TEST(AtomicFile, ReplacesAtCommitAndKeepsPermissions) {
  const Folder folder;
  replace(folder / "out", "old");
  fs::permissions(folder / "out", fs::perms(0640));
  AtomicFile(folder / "out").write("abandoned");
  AtomicFile file(folder / "out");
  file.write("new");
  EXPECT_EQ(folder.read("out"), "old");
  file.commit(/*sync=*/false);
  EXPECT_EQ(folder.read("out"), "new");
  EXPECT_EQ(fs::status(folder / "out").permissions(), fs::perms(0640));
  EXPECT_THAT(folder.names(), ElementsAre("out"));
}

TEST(AtomicFile, FollowsLinksEvenToAFileThatIsNotThereYet) {
  const Folder folder;
  const std::string longest(255, 'n');
  fs::create_directory(folder / "inner");
  fs::create_symlink("../" + longest, folder / "inner/second");
  fs::create_symlink(folder / "inner/second", folder / "first");
  for (const char* content : {"made", "replaced"}) {
    replace(folder / "first", content);
    EXPECT_EQ(folder.read(longest), content);
    EXPECT_TRUE(fs::is_symlink(folder / "first"));
  }
}

TEST(AtomicFile, RefusesAtOnceWhatItCannotWrite) {
  const Folder folder;
  fs::create_symlink("loop", folder / "loop");
  for (const auto& [name, cause] :
       {std::pair{"missing/out", "No such file"}, {".", "Is a directory"}, {"loop", "Too many"}}) {
    const std::string path = folder / name;
    EXPECT_THAT([&] { AtomicFile{path}; }, ThrowsMessage<Error>(HasSubstr(path + ": " + cause)));
  }
}

TEST(AtomicFile, KilledWritersPileNothingUp) {
  const Folder folder;
  replace(folder / "out", "old");
  const auto die_writing = [&] {
    AtomicFile file(folder / "out");
    file.write("half");
    raise(SIGKILL);
  };
  for (int i = 0; i < 3; ++i) EXPECT_EXIT(die_writing(), testing::KilledBySignal(SIGKILL), "");
  EXPECT_EQ(folder.read("out"), "old");
  EXPECT_LE(folder.names().size(), 2);
}

TEST(AtomicFile, RemovesALeftoverButNotTheFileOfALivingWriter) {
  const Folder folder;
  replace(folder / ".out.crop-0", "living");
  replace(folder / ".out.crop-1", "left over");
  const File living = File::open_to_read(folder / ".out.crop-0");
  ASSERT_EQ(flock(living.descriptor(), LOCK_EX), 0);
  replace(folder / "out", "new");
  EXPECT_THAT(folder.names(), ElementsAre(".out.crop-0", "out"));
  EXPECT_EQ(folder.read("out"), "new");
}

TEST(AtomicFile, WritesThroughAFifoAndAnOpenDescriptor) {
  const Folder folder;
  ASSERT_EQ(mkfifo((folder / "fifo").c_str(), 0600), 0);
  const File reader(open((folder / "fifo").c_str(), O_RDONLY | O_NONBLOCK), "fifo");
  replace(folder / "fifo", "abc");
  std::string received(8, '\0');
  received.resize(reader.read(received.data(), received.size()));
  EXPECT_EQ(received, "abc");

  replace(folder / "log", "first ");
  const File log(open((folder / "log").c_str(), O_WRONLY | O_APPEND), "log");
  replace("/dev/fd/" + std::to_string(log.descriptor()), "second");
  EXPECT_EQ(folder.read("log"), "first second");
}

TEST(Output, KeepsTheOrderOfWritesOfAnySize) {
  const Folder folder;
  Output output = Output::file(folder / "out");
  std::string expected;
  for (std::size_t size = 1; size < 300'000; size *= 3) {
    const std::string piece(size, static_cast<char>('a' + size % 26));
    output.write(piece);
    expected += piece;
  }
  output.flush();
  EXPECT_FALSE(fs::exists(folder / "out"));
  output.commit();
  EXPECT_TRUE(folder.read("out") == expected);
}

TEST(Output, TellsAClosedPipeFromAFailure) {
  const auto exit_with_outcome = [](int descriptor) {
    std::signal(SIGPIPE, SIG_IGN);
    dup2(descriptor, STDOUT_FILENO);
    Output output = Output::standard_output();
    output.write("text");
    try {
      output.commit();
    } catch (const OutputClosed&) {
      _exit(10);
    } catch (const Error&) {
      _exit(11);
    }
  };
  const File closed = Pipe().in;
  const File full(open("/dev/full", O_WRONLY), "/dev/full");
  EXPECT_EXIT(exit_with_outcome(closed.descriptor()), testing::ExitedWithCode(10), "");
  EXPECT_EXIT(exit_with_outcome(full.descriptor()), testing::ExitedWithCode(11), "");
}

}  // namespace
}  // namespace crop::internal
