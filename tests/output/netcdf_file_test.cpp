// Values bypass the NetCDF library on their way into a classic file, so it is the judge here.
#include "output/netcdf_file.hpp"

#include <gtest/gtest.h>
#include <netcdf.h>

#include <numeric>
#include <random>

#include "support/files.hpp"

namespace halocline::output {
namespace {

class ClassicFile : public ::testing::TestWithParam<FileFormat> {
 protected:
  ClassicFile() {
    NetcdfFile file = NetcdfFile::create(path, GetParam());
    // A header and a row that each outgrow one system call.
    file.set_text(NetcdfFile::global, "case", std::string(100'001, 'x'));
    file.set_integers(NetcdfFile::global, "complete", {0});
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      file.add_dimension(axes[axis], shape[axis]);
    }
    file.add_variable("first", ValueType::int32, {"a"});
    file.add_variable("bytes", ValueType::byte, {"a"});
    file.add_variable("single", ValueType::float32, axes);
    file.add_variable("double", ValueType::float64, axes);
    file.end_definitions();
    file.close();
  }

  std::vector<double> by_library(const char* name) const {
    const NetcdfFile file = NetcdfFile::open_to_read(path);
    const int variable = file.variable(name);
    return file.read(variable, {0, 0, 0}, file.describe(variable).shape);
  }

  const testing::ScratchFolder folder;
  const std::filesystem::path path = folder.path() / "a.nc";
  const std::vector<std::string> axes = {"a", "b", "c"};
  const Extent shape = {3, 4, 9001};
};

INSTANTIATE_TEST_SUITE_P(, ClassicFile,
                         ::testing::Values(FileFormat::classic, FileFormat::large_classic));

TEST_P(ClassicFile, HoldsEachBlockWrittenAndFillValuesElsewhere) {
  EXPECT_EQ(by_library("first"), std::vector<double>(3, NC_FILL_INT));
  EXPECT_EQ(by_library("bytes"), std::vector<double>(3, NC_FILL_BYTE));
  std::mt19937 engine(1);
  NetcdfFile file = NetcdfFile::open_to_update(path);
  for (const char* name : {"single", "double"}) {
    std::vector<double> expected(shape[0] * shape[1] * shape[2], fill_value);
    for (int whole_axes = 0; whole_axes < 8; ++whole_axes) {
      Extent start(3);
      Extent count = shape;
      for (int axis = 0; axis < 3; ++axis) {
        if ((whole_axes >> axis) % 2 == 1) continue;
        start[axis] = engine() % shape[axis];
        count[axis] = 1 + engine() % (shape[axis] - start[axis]);
      }
      std::vector<double> values(count[0] * count[1] * count[2]);
      std::iota(values.begin(), values.end(), -0.5 * whole_axes);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const std::size_t row =
            (start[0] + i / count[2] / count[1]) * shape[1] + start[1] + i / count[2] % count[1];
        expected[row * shape[2] + start[2] + i % count[2]] = values[i];
      }
      file.write(file.variable(name), start, count, values.data());
      ASSERT_TRUE(file.read(file.variable(name), start, count) == values);
      ASSERT_TRUE(by_library(name) == expected) << name << ' ' << whole_axes;
    }
  }
  const double value = 1;
  EXPECT_THROW(file.write(file.variable("first"), {3}, {1}, &value), std::runtime_error);
}

TEST_P(ClassicFile, KeepsTheValuesBesideItsHeaderWhenAnAttributeChanges) {
  NetcdfFile file = NetcdfFile::open_to_update(path);
  for (const int turn : {1, 2}) {
    const std::vector<double> values = {7.0 * turn, -8, 9};
    file.write(file.variable("first"), {0}, {3}, values.data());
    file.replace_integer("complete", turn);
    EXPECT_EQ(by_library("first"), values);
    EXPECT_EQ(NetcdfFile::open_to_read(path).integer("complete"), turn);
  }
}

}  // namespace
}  // namespace halocline::output
