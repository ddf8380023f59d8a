#include "base/replacing.hpp"

#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <optional>
#include <tuple>

#include "base/error.hpp"

namespace crop::internal {
namespace {

constexpr const char* kAcl = "system.posix_acl_access";
constexpr std::uint64_t kMountRoot = 0x2000;  // STATX_ATTR_MOUNT_ROOT, since Linux 5.8

bool is_mount_point(const std::string& path) {
  struct statx status {};
  return statx(AT_FDCWD, path.c_str(), 0, 0, &status) == 0 &&
         (status.stx_attributes & kMountRoot) != 0;
}

// `read(buffer, size)` returns the size that it needs if it is given none.
template <class Read>
std::optional<std::string> read_sized(Read read) {
  std::string bytes(static_cast<std::size_t>(std::max<ssize_t>(read(nullptr, 0), 0)), '\0');
  const ssize_t size = read(bytes.data(), bytes.size());
  if (size < 0 || static_cast<std::size_t>(size) > bytes.size()) return std::nullopt;
  return bytes.substr(0, static_cast<std::size_t>(size));
}

bool copy_attribute(const std::string& from, const char* name, const File& to) {
  const std::optional<std::string> value = read_sized(
      [&](char* buffer, std::size_t size) { return getxattr(from.c_str(), name, buffer, size); });
  return value && fsetxattr(to.descriptor(), name, value->data(), value->size(), 0) == 0;
}

// These vouch for the old content.
bool is_tied_to_content(std::string_view name) {
  return name == "security.capability" || name == "security.ima" || name == "security.evm";
}

}  // namespace

void require_replaceable(const std::string& target, const std::string& shown) {
  if (faccessat(AT_FDCWD, target.c_str(), W_OK, AT_EACCESS) != 0) throw_system_error(shown);
  if (is_mount_point(target)) {
    throw Error(shown + ": cannot be replaced, as it is a mount point; mount its folder instead");
  }
  // This never removes a file, but Linux first asks whether its name may be removed, as for rename.
  if (rmdir(target.c_str()) != 0 && errno == EPERM) {
    throw Error(shown +
                ": cannot be replaced, as it is another user's in a sticky folder, or append-only");
  }
}

void inherit_attributes(const std::string& target, const struct stat& status,
                        const File& replacement) {
  const int descriptor = replacement.descriptor();
  std::ignore = fchown(descriptor, -1, status.st_gid);
  std::ignore = fchown(descriptor, status.st_uid, -1);

  fremovexattr(descriptor, kAcl);  // the folder's default, which the old file may not have had
  const std::string names = read_sized([&](char* buffer, std::size_t size) {
                              return listxattr(target.c_str(), buffer, size);
                            }).value_or("");
  bool has_acl = false;
  for (std::size_t at = 0; at < names.size(); at = names.find('\0', at) + 1) {
    const char* name = &names[at];
    if (std::string_view(name) == kAcl) {
      has_acl = true;  // set last, as it may take away our own right to set the others
    } else if (!is_tied_to_content(name)) {
      copy_attribute(target, name, replacement);
    }
  }
  mode_t mode = status.st_mode & ACCESSPERMS;
  // With an ACL, the group's bits are the most that anyone named in it may do.
  if (has_acl && !copy_attribute(target, kAcl, replacement)) mode &= ~mode_t{S_IRWXG};
  fchmod(descriptor, mode);
}

}  // namespace crop::internal
