// NetCDF series, apart from the others because the library is slow to open a file.
#include "record.hpp"
#include "series/formats/formats.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace halocline;
  return fuzz::run(data, size, [](fuzz::Input& input) {
    if (series::is_netcdf(input.bytes())) fuzz::check_record(input);
  });
}
