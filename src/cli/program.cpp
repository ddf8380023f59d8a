#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <climits>
#include <csignal>
#include <cstdlib>

#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "input/arrow/parquet.hpp"
#include "options/resolve.hpp"
#include "parallel/machine.hpp"
#include "report/write_report.hpp"

namespace crop::internal {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

void prepare_process() {
  // A failed write is then an error that can be told, not the end of the process.
  for (const int number : {SIGPIPE, SIGXFSZ}) (void)std::signal(number, SIG_IGN);
  // It asks for a report, and must not end a command that has none to give, or not yet.
  (void)std::signal(SIGUSR1, SIG_IGN);
  // If it stayed ignored, nobody could learn how a worker ended.
  (void)std::signal(SIGCHLD, SIG_DFL);
  // A closed standard stream must not be taken over by one of our files. Opened the wrong way
  // round, its stand-in fails as the closed one would.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0)
      (void)open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

bool meets_parquet(const Flags& flags) {
  if (makes_report(flags.subcommand) && !flags.format && names_parquet(flags.output.value_or("")))
    return true;
  const bool reads_baskets = flags.subcommand == Subcommand::kPairs ||
                             flags.subcommand == Subcommand::kStats ||
                             flags.subcommand == Subcommand::kPeek;
  return reads_baskets && (std::ranges::any_of(flags.arguments, may_be_parquet) ||
                           (flags.names && may_be_parquet(*flags.names)));
}

// pip installs this program beside one that runs it within Python, where pyarrow knows Parquet.
void hand_over_parquet(const Flags& flags, const char* const* argv) {
  std::string folder(PATH_MAX, '\0');
  folder.resize(std::max<ssize_t>(readlink("/proc/self/exe", folder.data(), folder.size()), 0));
  folder.erase(folder.rfind('/') + 1);
  const std::string program = folder + "crop-parquet";
  if (!folder.starts_with('/') || access(program.c_str(), X_OK) != 0 || !meets_parquet(flags))
    return;
  // pip install --target puts the package where Python does not look by itself.
  if (access((folder + "../crop/__main__.py").c_str(), F_OK) == 0) {
    const char* const others = std::getenv("PYTHONPATH");
    setenv("PYTHONPATH",
           (folder + (others != nullptr ? "..:" + std::string(others) : "..")).c_str(), 1);
  }
  execv(program.c_str(), const_cast<char* const*>(argv));
}

int dispatch(ParsedFlags parsed, const char* const* argv, const Launcher& launcher) {
  if (parsed.notice) {
    Output output = Output::standard_output();
    output.write(*parsed.notice);
    output.commit();
    return 0;
  }
  Flags& flags = parsed.flags;
  flags.open_table = launcher.open_parquet;
  if (!launcher.open_parquet && launcher.workers == 0) hand_over_parquet(flags, argv);
  set_verbosity(flags.verbose ? Verbosity::kVerbose
                : flags.quiet ? Verbosity::kQuiet
                              : Verbosity::kNormal);
#ifdef __GLIBC__
  malloc_trim(0);  // parsing has made several copies of each name, and there may be thousands
#endif
  log_notes(settle_files(flags));
  keep_huge_pages_within(resolve_memory(flags));
  switch (flags.subcommand) {
    case Subcommand::kMultiply:
      return run_multiply(flags, launcher);
    case Subcommand::kStats:
      return run_stats(flags);
    case Subcommand::kPeek:
      return run_peek(flags);
    case Subcommand::kMerge:
      return run_merge(flags, launcher);
    case Subcommand::kQuery:
      return run_query(flags);
    default:
      return run_pairs(flags, launcher);
  }
}

}  // namespace

int run_program(int argc, const char* const* argv, const Launcher& launcher) {
  prepare_process();
  try {
    return dispatch(parse_flags(argc, argv), argv, launcher);
  } catch (const OutputClosed&) {
    return 0;
  } catch (const UsageError& error) {
    log_error(error.what());
    return kWrongUsage;
  } catch (const AdvisedError& error) {
    log_question(error);
  } catch (const std::bad_alloc&) {
    log_error("out of memory; try a lower --memory");
  } catch (const std::exception& error) {
    log_error(error.what());
  }
  return kFailed;
}

}  // namespace crop::internal
