#include "results/result_file.hpp"

#include <fmt/core.h>

#include <cstring>
#include <fstream>

#include "geometry/kinds.hpp"

namespace szego {
namespace {

void require_hdf5(const std::filesystem::path& path) {
  std::error_code unknown;
  const auto status = std::filesystem::status(path, unknown);
  if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status)) {
    throw InputError(path.string() + ": this is not a szego result: it is not a regular file");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw InputError(fmt::format("{}: cannot open the file: {}", path.string(), std::strerror(errno)));
  std::string signature(4, '\0');
  file.read(signature.data(), 4);
  if (signature != "\211HDF")
    throw InputError(path.string() + ": this is not a szego result: it is not an HDF5 file");
}

TableColumn read_column(hid_t group, const std::string& name) {
  const h5::Handle dataset = h5::open_object(group, name);
  const H5T_class_t type = H5Tget_class(h5::Handle(H5Dget_type(dataset)));
  if (type == H5T_STRING) return {name, TableColumn::text, {}, {}, h5::read_texts(dataset)};
  if (type != H5T_COMPOUND) {
    return {name, type == H5T_INTEGER ? TableColumn::integer : TableColumn::real,
            h5::read_array<double>(dataset, H5T_NATIVE_DOUBLE)};
  }
  TableColumn column{name, TableColumn::complex};
  for (const Complex value : h5::read_array<Complex>(dataset, h5::complex_type())) {
    column.re.push_back(value.real());
    column.im.push_back(value.imag());
  }
  return column;
}

Provenance read_provenance(hid_t file) {
  Provenance provenance;
  const H5A_operator2_t collect = [](hid_t, const char* name, const H5A_info_t*, void* all) {
    static_cast<Provenance*>(all)->emplace(name, "");
    return herr_t{0};
  };
  h5::check(H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &provenance));
  // Users may have added attributes of their own, of any type.
  std::erase_if(provenance, [&](const auto& item) {
    const h5::Handle attribute(H5Aopen(file, item.first.c_str(), H5P_DEFAULT));
    return H5Tis_variable_str(h5::Handle(H5Aget_type(attribute))) <= 0 ||
           H5Sget_simple_extent_npoints(h5::Handle(H5Aget_space(attribute))) != 1;
  });
  for (auto& [name, text] : provenance) text = h5::read_text_attribute(file, name.c_str());
  return provenance;
}

}  // namespace

ResultFile::ResultFile(std::filesystem::path path) : path_(std::move(path)) {
  require_hdf5(path_);
  try {
    provenance_ = read_provenance(handle());
    Index version = 0;
    h5::read_attribute(handle(), "format_version", H5T_NATIVE_INT64, &version);
    if (provenance_["format"] != "szego" || version < 1) {
      throw InputError(path_.string() + ": this is an HDF5 file, but not a szego result");
    }
    if (version > format_version) {
      throw InputError(fmt::format(
          "{}: the result has format version {}, and this szego reads up to version {}; use a newer szego",
          path_.string(), version, format_version));
    }
    const h5::Handle group = h5::open_object(handle(), "summary");
    for (const std::string& name : h5::link_names(group)) summary_.add(read_column(group, name));
    const TableColumn* id = summary_.find("id");
    if (id == nullptr || id->kind != TableColumn::text) throw Error("the summary has no ids");
  } catch (const Error& cause) {
    throw damaged(cause);
  }
}

InputError ResultFile::damaged(const std::exception& cause) const {
  return InputError(fmt::format("{}: the file is truncated or damaged ({})", path_.string(), cause.what()));
}

hid_t ResultFile::handle() const {
  h5::start();
  if (!file_.is_open()) file_ = h5::Handle(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, h5::file_access()));
  return file_;
}

Solution ResultFile::solution(Index row) const {
  try {
    const h5::Handle group = h5::open_object(handle(), case_group(row));
    if (!h5::has_link(group, coefficients_name(outer))) {
      throw InputError("the case failed and has no solution: " + summary_.at("message").texts.at(row));
    }
    const auto read = [&](const std::string& name) {
      return h5::read_array<Complex>(h5::open_object(group, name), h5::complex_type());
    };
    DomainRecord record = parse_domain_text(h5::read_text_attribute(group, "domain"));
    for (const std::string& name : h5::link_names(group)) {
      if (name.starts_with(domain_array_prefix))
        record.arrays[name.substr(domain_array_prefix.size())] = read(name);
    }
    Coefficients coefficients{read(coefficients_name(outer)), read(coefficients_name(inner))};
    if (!h5::read_attribute(group, "log_coefficient", H5T_NATIVE_DOUBLE, &coefficients.log))
      throw Error("an attribute is missing");
    return {restore_domain(record), std::move(coefficients)};
  } catch (const Error& cause) {
    throw damaged(cause);
  } catch (const std::out_of_range&) {
    throw damaged(Error("the domain is incomplete"));
  }
}

}  // namespace szego
