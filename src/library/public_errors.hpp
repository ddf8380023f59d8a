// Callers cannot name the internal exceptions.
#pragma once

#include "base/error.hpp"
#include "crop/crop.hpp"

namespace crop::internal {

template <class Action>
auto with_public_errors(const Action& action) {
  try {
    return action();
  } catch (const Error& error) {
    throw crop::Error(error.what());
  } catch (const UsageError& error) {
    throw crop::UsageError(error.what());
  }
}

}  // namespace crop::internal
