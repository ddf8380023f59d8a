// Settings that have been checked, with their plan for the memory.
#pragma once

#include "engine/plan.hpp"
#include "engine/settings.hpp"

namespace crop::internal {

class Query {
 public:
  // Throws UsageError, with the reason, for settings that cannot go together.
  explicit Query(Settings settings);

  const Settings& settings() const { return settings_; }
  const Plan& plan() const { return plan_; }

 private:
  Settings settings_;
  Plan plan_;
};

}  // namespace crop::internal
