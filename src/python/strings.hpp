// Text between Python and the engine. A file's name need not be UTF-8, and survives both ways.
#pragma once

#include <nanobind/nanobind.h>

#include <string>
#include <string_view>
#include <vector>

namespace crop::internal {

// Of a str or of bytes.
inline std::string bytes_of(nanobind::handle text) {
  const auto bytes = nanobind::cast<nanobind::bytes>(
      PyUnicode_Check(text.ptr()) ? text.attr("encode")("utf-8", "surrogateescape")
                                  : nanobind::borrow(text));
  return {bytes.c_str(), bytes.size()};
}

inline std::vector<std::string> all_bytes_of(nanobind::handle texts) {
  std::vector<std::string> all;
  for (const nanobind::handle text : texts) all.push_back(bytes_of(text));
  return all;
}

inline nanobind::object str_of(std::string_view bytes) {
  PyObject* const text = PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "surrogateescape");
  if (text == nullptr) throw nanobind::python_error();
  return nanobind::steal(text);
}

}  // namespace crop::internal
