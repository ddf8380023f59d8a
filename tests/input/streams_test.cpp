// The bytes under every format: compression, encodings, pipes and files that change.
#include <fcntl.h>
#include <gmock/gmock.h>
#include <lzma.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

#include <bzlib.h>

#include <array>
#include <thread>

#include "input/reading.hpp"

namespace crop::internal {
namespace {

using namespace std::string_literals;
using testing::EndsWith;
using testing::HasSubstr;
using testing::ThrowsMessage;
using Status = Fetched::Status;

std::string packed(std::string_view kind, std::string text, int gzip_flush = Z_FINISH) {
  std::string out(text.size() + kKiB, '\0');
  auto* from = reinterpret_cast<std::uint8_t*>(text.data());
  auto* to = reinterpret_cast<std::uint8_t*>(out.data());
  const auto text_size = static_cast<unsigned>(text.size());
  auto room = static_cast<unsigned>(out.size());
  std::size_t size = 0;
  if (kind == "gzip") {
    z_stream stream{.next_in = from, .avail_in = text_size, .next_out = to, .avail_out = room};
    deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
    deflate(&stream, gzip_flush);
    size = stream.total_out;
    deflateEnd(&stream);
  } else if (kind == "zstd") {
    size = ZSTD_compress(to, room, from, text_size, 1);
  } else if (kind == "xz") {
    EXPECT_EQ(
        lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, nullptr, from, text_size, to, &size, room),
        LZMA_OK);
  } else {
    BZ2_bzBuffToBuffCompress(out.data(), &room, text.data(), text_size, 1, 0, 0);
    size = room;
  }
  return out.substr(0, size);
}

std::string utf16(std::u16string_view text, bool little_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(little_endian ? unit : unit >> 8);
    bytes += static_cast<char>(little_endian ? unit >> 8 : unit);
  }
  return bytes;
}

std::string numbered_lines(int count) {
  std::string text;
  for (int line = 0; line < count; ++line) text += fmt::format("{} w{} z\n", line, line % 97);
  return text;
}

TEST(Compression, MembersInARowAreOneStream) {
  const std::string text = numbered_lines(20000);
  const std::string expected = read_text(text).baskets;
  for (const char* kind : {"gzip", "zstd", "xz", "bzip2"}) {
    const std::string first = packed(kind, text.substr(0, 100001));
    const std::string all = first + packed(kind, "") + packed(kind, text.substr(100001));
    const Result result = read_text(all + "\0\0\0\0"s);
    EXPECT_TRUE(result.baskets == expected) << kind << result.error;
    EXPECT_THAT(result.description, EndsWith("(fimi, "s + kind + ")"));
    EXPECT_THAT(read_text(all.substr(0, all.size() - 3)).error, HasSubstr("cut off"));
    EXPECT_THAT(read_text(first + "and some more text\n").error, HasSubstr("damaged"));
  }
  EXPECT_EQ(read_text("BZh9 is an item\n").baskets, "BZh9|is|an|item");
}

TEST(Encoding, EveryWayToSaveGivesTheSameNames) {
  const std::u16string text = u"café,€5\r\ntea,café,x\r\n";
  for (const std::string& bytes :
       {"café,€5\ntea,café,x"s, "\xEF\xBB\xBF\"café\",€5\n\xEF\xBB\xBFtea,café,x\n"s,
        "caf\xE9,\x80"
        "5\rtea,caf\xE9,x\r"s,
        utf16(text, true), utf16(text, false), utf16(u"\uFEFF" + text, true),
        packed("gzip", utf16(u"\uFEFF" + text, false))}) {
    EXPECT_EQ(read_text(bytes).baskets, "café|€5/tea|café|x");
  }
  EXPECT_EQ(read_text("\xF7\xE0\xE9 x\n", {.encoding = "cp1251"}).baskets, "чай|x");
  EXPECT_EQ(read_text(utf16(u"\uFEFF\U0001F375 a", true)).baskets, "\U0001F375|a");
}

TEST(Encoding, ALateByteDecidesForItsLine) {
  const Result late = read_text(numbered_lines(20000) + "caf\xE9 x\n");
  EXPECT_THAT(late.baskets, EndsWith("/café|x"));
  EXPECT_THAT(late.description, EndsWith("(fimi, Windows-1252)"));
  EXPECT_THAT(late.notes, HasSubstr("--encoding"));
  const Result mixed = read_text("café x\ncaf\xE9 y\n");
  EXPECT_EQ(mixed.baskets, "café|x/café|y");
  EXPECT_THAT(mixed.warnings, HasSubstr(":2: this line is not UTF-8"));
  EXPECT_EQ(read_text("café x\xE9\n\x84"
                      "Fu\xDF\x93 y\n")
                .baskets,
            "café|xé/„Fuß“|y");
  EXPECT_THAT(read_text("x\n\xF7\xE0\xE9 x\n").warnings,
              HasSubstr(":2: read as Windows-1252, but"));
}

TEST(Encoding, WhatIsNotTextIsRefusedWithItsLine) {
  const std::string lines = numbered_lines(20000);
  EXPECT_THAT(read_text(lines + "a\0b\n"s).error, HasSubstr(":20001: a NUL byte"));
  for (const std::string& bytes :
       {"a\0b\n"s, "1 2\n\0\n"s, "a b\n\0\0\0\0"s, std::string(2 * kMiB, 0)}) {
    EXPECT_THAT(read_text(bytes).error, HasSubstr("a NUL byte"));
  }
  EXPECT_THAT(read_text("a\r\n\x81\r\n").error, HasSubstr(":2: neither UTF-8 nor"));
  EXPECT_THAT(read_text("\xEF\xBB\xBFz\n\xED\xA0\x80\n").error,
              HasSubstr(":2: the text is marked"));
  EXPECT_THAT(read_text("\xE9\n", {.encoding = "utf8"}).error, HasSubstr("not valid UTF-8"));
  EXPECT_THAT(read_text(lines + "\xE9\n", {.encoding = "ascii"}).error,
              HasSubstr(":20001: the text"));
  EXPECT_THAT(read_text(utf16(u"\uFEFFa\nb", true) + "c").error,
              HasSubstr(":2: the UTF-16LE text"));
  // These converters step over what they refuse.
  for (const auto& [encoding, bytes] :
       {std::pair("cp949", "\xA2\xE8"), {"ISO-2022-CN-EXT", "\x0E"}}) {
    for (const char* rest : {"", "y z\n"}) {
      EXPECT_THAT(read_text("a b\nx"s + bytes + rest, {.encoding = encoding}).error,
                  HasSubstr(":2: the text is not valid"));
    }
  }
  EXPECT_THAT(read_text("PK\3\4\0\0"s).error, HasSubstr("spreadsheet"));
}

TEST(Limits, AreNamedWithTheirLine) {
  EXPECT_THAT(read_text("a b\n" + repeated("c ", kMiB)).error,
              testing::AllOf(HasSubstr(":2: a line is longer"), HasSubstr("--memory")));
  for (const char* prefix : {"", "w"}) {
    std::string text = "1 2\r\n\r\n3\r\n";
    for (int item = 0; item <= 1 << 16; ++item) text += fmt::format("{}{} ", prefix, item);
    EXPECT_THAT(read_text(text).error, HasSubstr(":4: a basket has more than"));
  }
}

TEST(Paths, ThatCannotBeReadAreRefusedAtOnce) {
  const auto opening = [](const char* path) {
    return [path] { open_baskets({.paths = {path}}, test_resources()); };
  };
  EXPECT_THAT(opening("/no/such"), ThrowsMessage<Error>(HasSubstr("/no/such: No such file")));
  EXPECT_THAT(opening("/"), ThrowsMessage<Error>(HasSubstr("is a folder")));
}

// Drives a source by hand, with a doorbell.
class Source : public testing::Test {
 protected:
  void open(const std::string& path, InputOptions options = {}) {
    options.paths = {path};
    SourceResources resources = test_resources();
    resources.doorbell = &doorbell;
    source = open_baskets(options, resources);
    reader = source->make_reader();
  }

  void open_pipe(const InputOptions& options = {}) { open(path_of(pipe.out), options); }

  // The baskets of the next chunk, or else the status.
  std::string next(ChunkRequest request = {.bytes = 16 * kKiB}) {
    source->prepare(pool);
    const Fetched fetched = reader->fetch(request);
    if (fetched.status != Status::kChunk) return fetched.status == Status::kEnd ? "end" : "bell";
    writer.begin_chunk(fetched.words);
    reader->parse(writer);
    std::vector<Basket> baskets;
    append_baskets(writer, dictionary, baskets);
    return shown(baskets);
  }

  // Rings once the source has taken `bytes` from the pipe.
  std::string next_after_stall(std::string_view bytes,
                               Doorbell::Reason reason = Doorbell::kReport) {
    doorbell.answer();
    pipe.in.write(bytes);
    const std::jthread ringer([&] {
      for (int unread = 1; unread > 0; std::this_thread::yield()) {
        ioctl(pipe.out.descriptor(), FIONREAD, &unread);
      }
      doorbell.ring(reason);
    });
    return next();
  }

  void read_to_end() {
    while (next() != "end") continue;
  }

  Doorbell doorbell;
  ThreadPool pool{2};
  Dictionary dictionary{{}};
  BasketWriter writer{dictionary, 1000};
  Pipe pipe;
  std::unique_ptr<BasketSource> source;
  std::unique_ptr<ChunkReader> reader;
};

TEST_F(Source, AStalledPipeGivesItsWholeLinesAtTheBell) {
  open_pipe();
  EXPECT_EQ(next_after_stall("a"), "bell");
  EXPECT_EQ(next_after_stall(" b\rc"), "a|b");
  EXPECT_EQ(next(), "bell");
  EXPECT_EQ(next_after_stall(" d\r"), "c|d");
  EXPECT_EQ(next_after_stall("\ne"), "bell");
  doorbell.answer();
  pipe.in = File();
  EXPECT_EQ(next(), "e");
  EXPECT_EQ(next(), "end");
  EXPECT_FALSE(source->is_stored() || source->can_rewind() || source->progress().total_bytes);
}

TEST_F(Source, SoDoesACompressedOne) {
  open_pipe();
  EXPECT_EQ(next_after_stall(packed("gzip", "a b\nc", Z_SYNC_FLUSH)), "a|b");
  EXPECT_EQ(next(), "bell");
}

TEST_F(Source, ALoneWordSettlesNoFormat) {
  open_pipe();
  EXPECT_EQ(next_after_stall("tea\n"), "tea");
  EXPECT_EQ(next_after_stall("whole milk,tea\n\"a\n"), "whole milk|tea");
  EXPECT_EQ(next_after_stall("b\",c\n"), "a\nb|c");
}

TEST_F(Source, ALimitIsMetWithoutWaitingForMore) {
  open_pipe();
  pipe.in.write("a b\nc d\ne f\n");
  EXPECT_EQ(next({16 * kKiB, 2}), "a|b/c|d");
  EXPECT_EQ(next({16 * kKiB, 1}), "e|f");
}

TEST_F(Source, ANamedPipeWithoutAWriterHearsTheBell) {
  const std::string path = testing::TempDir() + fmt::format("crop-pipe-{}", getpid());
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  open(path);
  doorbell.ring(Doorbell::kReport);
  EXPECT_EQ(next(), "bell");
  doorbell.answer();
  File(::open(path.c_str(), O_WRONLY), path).write("a b\n");
  unlink(path.c_str());
  EXPECT_EQ(next(), "a|b");
}

TEST_F(Source, ALongTableWaitsForItsEndOrAStop) {
  open_pipe({.format = InputFormat::kLong});
  EXPECT_EQ(next_after_stall("Title\n"), "bell");
  EXPECT_EQ(next_after_stall("order,item\n1,a\n", Doorbell::kChildEnded), "bell");
  EXPECT_EQ(next_after_stall("1,b\n1,c", Doorbell::kStop), "a|b");
  EXPECT_EQ(next(), "bell");
  EXPECT_TRUE(source->can_rewind());
}

TEST_F(Source, AFileIsReadAgainUnlessItHasChanged) {
  const File file = file_of("Title\n1 2\n");
  open(path_of(file));
  EXPECT_EQ(next(), "1|2");
  EXPECT_EQ(source->take_notes().size(), 1);
  source->rewind();
  EXPECT_EQ(source->progress().bytes, 0);
  EXPECT_EQ(next(), "1|2");
  EXPECT_EQ(source->progress().bytes, source->progress().total_bytes);
  EXPECT_TRUE(source->take_notes().empty());
  const std::array<timespec, 2> times{};
  futimens(file.descriptor(), times.data());
  EXPECT_THAT([&] { source->rewind(); }, ThrowsMessage<Error>(HasSubstr("was rewritten")));
}

TEST_F(Source, AChangeDuringAPassIsAnError) {
  const std::string text = numbered_lines(20000);
  for (const std::string change : {"grew", "was truncated", "was replaced"}) {
    const File file = file_of(text);
    open(path_of(file));
    next();
    if (change == "grew") file.write("1 2\n");
    ASSERT_TRUE(change != "was truncated" || ftruncate(file.descriptor(), 100000) == 0);
    if (change == "was replaced") dup2(file_of(text).descriptor(), file.descriptor());
    EXPECT_THAT([&] { read_to_end(); }, ThrowsMessage<Error>(HasSubstr(change)));
  }
}

}  // namespace
}  // namespace crop::internal
