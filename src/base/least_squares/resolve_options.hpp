#pragma once

#include "base/text/limits.hpp"
#include "szego/options.hpp"

namespace szego {

/// The options with what they imply filled in. Throws InputError for a combination that cannot work.
Options resolve_options(Options options);

/// The same for panels, which refuse the conformal method's options.
Options resolve_panel_options(Options options);

/// Throws InputError under `key` for a size below `least` or beyond the limit.
void require_size(const char* key, Index value, Index least, Index most = limits::modes);

}  // namespace szego
