#pragma once

#include <string>
#include <string_view>

namespace szego {

/// The text of a study that runs on this drawing. Throws InputError if no domain can be made of it.
std::string first_study(const std::string& file, std::string_view drawing, bool is_twisted);

}  // namespace szego
