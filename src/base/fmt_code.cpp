// fmt's code, compiled once. Header-only, it would triple the build time of every file that formats
// a message; as a shared library, it would add a millisecond of loading to every run.
#include <fmt/format-inl.h>

namespace fmt::detail {

template thousands_sep_result<char> thousands_sep_impl<char>(locale_ref);
template char decimal_point_impl<char>(locale_ref);
template std::locale locale_ref::get<std::locale>() const;

}  // namespace fmt::detail
