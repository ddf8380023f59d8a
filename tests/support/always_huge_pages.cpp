// Preloaded, it makes a process's own mappings behave as where transparent huge pages are set to
// `always`, on a kernel before 6.18. The machine's own setting is not a test's to change.
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdarg>

#pragma GCC visibility push(default)
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved

extern "C" void* mmap(void* address, size_t size, int protection, int flags, int descriptor,
                      off_t offset) noexcept {
  void* mapped = reinterpret_cast<void*>(
      syscall(SYS_mmap, address, size, protection, flags, descriptor, offset));
  if (mapped != MAP_FAILED && (flags & MAP_ANONYMOUS) != 0 && (flags & MAP_PRIVATE) != 0)
    madvise(mapped, size, MADV_HUGEPAGE);
  return mapped;
}

extern "C" int prctl(int option, ...) noexcept {
  std::array<unsigned long, 4> values{};
  va_list rest;
  va_start(rest, option);
  for (unsigned long& value : values) value = va_arg(rest, unsigned long);
  va_end(rest);
  if (option == PR_SET_THP_DISABLE && values[1] != 0) {
    errno = EINVAL;
    return -1;
  }
  return static_cast<int>(syscall(SYS_prctl, option, values[0], values[1], values[2], values[3]));
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
#pragma GCC visibility pop
