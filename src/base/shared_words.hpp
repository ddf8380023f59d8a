// A constant list that is cheap to copy, for a command line that may name thousands of files.
#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace crop::internal {

class SharedWords {
 public:
  using Words = std::vector<std::string>;

  SharedWords(Words words = {}) : words_(std::make_shared<const Words>(std::move(words))) {}
  SharedWords(std::initializer_list<std::string> words) : SharedWords(Words(words)) {}
  // There is no moving, which would leave it without a list.
  SharedWords(const SharedWords&) = default;
  SharedWords& operator=(const SharedWords&) = default;

  operator const Words&() const { return *words_; }
  auto begin() const { return words_->begin(); }
  auto end() const { return words_->end(); }
  bool empty() const { return words_->empty(); }
  std::size_t size() const { return words_->size(); }
  const std::string& operator[](std::size_t index) const { return (*words_)[index]; }
  const std::string& front() const { return words_->front(); }

 private:
  std::shared_ptr<const Words> words_;
};

}  // namespace crop::internal
