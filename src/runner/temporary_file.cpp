#include "runner/temporary_file.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "results/result_writer.hpp"

namespace szego {

TemporaryFile::TemporaryFile(std::string_view text)
    : path_(std::filesystem::temp_directory_path() / "szego-XXXXXX") {
  const int descriptor = mkstemp(path_.data());
  if (descriptor < 0) throw WriteError(path_, std::generic_category().message(errno));
  close(descriptor);
  std::ofstream file(path_);
  file << text;
  file.close();
  if (file) return;
  const std::string cause = std::generic_category().message(errno);
  unlink(path_.c_str());
  throw WriteError(path_, cause);
}

TemporaryFile::~TemporaryFile() { unlink(path_.c_str()); }

}  // namespace szego
