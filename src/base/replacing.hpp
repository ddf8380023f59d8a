// What it takes for a new file to stand in for an old one.
#pragma once

#include <sys/stat.h>

#include <string>

#include "base/file.hpp"

namespace crop::internal {

// Throws Error, about `shown`, if renaming another file over the regular file `target` would fail
// or would get round the file's own protection.
void require_replaceable(const std::string& target, const std::string& shown);

// Gives `replacement` the owner, permissions, ACL and other extended attributes of `target`, as far
// as this user may and the file system can.
void inherit_attributes(const std::string& target, const struct stat& status,
                        const File& replacement);

}  // namespace crop::internal
