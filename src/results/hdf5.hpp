#pragma once

#include <hdf5.h>

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "szego/types.hpp"

/// A thin layer over HDF5's C interface: handles with owners, and exceptions for error stacks.
namespace szego::h5 {

/// Its text is the operating system's reason where there is one.
class Failure : public Error {
  using Error::Error;
};

/// Silences HDF5's own error printing. Call it before any other use.
void start();

void throw_failure();
template <class Status>
Status check(Status status) {
  if (status < 0) throw_failure();
  return status;
}

/// Owns any kind of identifier.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (is_open()) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  [[nodiscard]] bool is_open() const { return id_ >= 0; }
  /// Closing a file writes to it, so unlike the destructor this reports failure.
  void close_file() { check(H5Fclose(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// The compound {r, i}, and UTF-8 text of any length.
hid_t complex_type();
hid_t text_type();
/// For files that HDF5 1.8 reads, without HDF5's own locks, which many cluster file systems refuse.
Handle file_access();
Handle make_group(hid_t parent, const std::string& name, bool ordered = false);
Handle open_object(hid_t parent, const std::string& name);
/// In the order of creation where the group keeps it.
std::vector<std::string> link_names(hid_t group);

void write_attribute(hid_t object, const char* name, hid_t type, const void* value);
void write_text_attribute(hid_t object, const char* name, const std::string& text);
/// Returns false if there is no such attribute.
bool read_attribute(hid_t object, const char* name, hid_t type, void* value);
std::string read_text_attribute(hid_t object, const char* name);

/// A one-dimensional dataset with a description. With null `values` it only reserves its place in the file.
void write_array(hid_t parent, const std::string& name, hid_t type, const void* values, Index size,
                 const std::string& description);
void write_texts(hid_t parent, const std::string& name, std::span<const std::string> texts,
                 const std::string& description);
// These two take `size` entries from position `first` on.
void write_slab(hid_t dataset, hid_t type, const void* values, Index first, Index size);
void read_slab(hid_t dataset, hid_t type, void* values, Index first, Index size);

/// The length of a one-dimensional dataset.
Index length_of(hid_t dataset);
template <class T>
std::vector<T> read_array(hid_t dataset, hid_t type) {
  std::vector<T> values(length_of(dataset));
  if (!values.empty()) check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}
std::vector<std::string> read_texts(hid_t dataset);

}  // namespace szego::h5
