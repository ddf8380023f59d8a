// Lets reports be written as Parquet, through crop/_parquet_output.py.
#pragma once

namespace crop::internal {

void offer_parquet_output();

}  // namespace crop::internal
