// What a device samples itself, and how much that saves in launches and bytes.
#include <cmath>
#include <csignal>
#include <thread>

#include "ensemble_cuda/emulated.hpp"

namespace halocline::testing {
namespace {

/// Steps take about 10 s, explicit or implicit. The wedge has a dry tip, and a pool behind a sill.
constexpr const char* river_case = R"toml(
[parameters]
river = 200.0

[channel]
x = [0.0, 14000.0]
cells = 140
bed = "-8 + 2e-4*x + 4*exp(-((x - 6000)/400)^2)"
width = "200 - 5e-3*x"

[salinity]

[initial]
surface = 0.0
interface = "x < 9000 ? max(-3.5 - 1e-4*x, bed) : bed"
lower_salinity = 30.0
upper_salinity = "max(2 - x/2000, 0)"
upper_discharge = "-river"

[boundary.left]
type = "open"
surface = "0.5*sin(t/7000)"
interface = -3.5
lower_salinity = 30.0

[boundary.right]
type = "open"
inflow = "river"
lower_inflow = 0.0

[time]
end = 1200.0

[output]
every = 600.0

[ensemble]
members = 2
sample.river = { uniform = [100.0, 300.0] }
)toml";

const Words some_gauges = {"output.gauges=[50.0, 5020.0, 8990.0, 12000.0]",
                           "output.gauge_every=60"};

struct Traffic {
  double launches = 0;
  double bytes_back = 0;
};

class DeviceSampling : public Emulated {
 protected:
  Words arguments(const std::string& name, const Words& settings) const {
    Words words = {"run", case_file, "-o", folder.path() / name};
    for (const std::string& setting : settings) words = words + Words{"--set", setting};
    return words;
  }

  /// Without checkpoints, whose bytes would depend on the emulator's speed.
  Traffic run_on_gpu(const std::string& path, const Words& settings,
                     const std::string& options) const {
    remove(folder.path() / "gpu.nc");
    const std::filesystem::path stats = folder.path() / "stats.json";
    const Exit exit = run_program(
        arguments("gpu.nc", settings) + Words{"--cuda-path", path, "--checkpoint", "1e6"},
        emulator(options + " --stats " + stats.string()));
    EXPECT_EQ(exit.status, 0) << exit.text;
    const std::string text = contents_of(stats);
    const auto sum_of = [&](const std::string& key) {
      double sum = 0;
      const std::string quoted = '"' + key + "\":";
      for (auto at = text.find(quoted); at != std::string::npos; at = text.find(quoted, at + 1)) {
        sum += std::strtod(&text[at + quoted.size()], nullptr);
      }
      return sum;
    };
    return {sum_of("launches"), sum_of("device_to_host_bytes")};
  }

  std::vector<double> on_gpu(const std::string& name) const {
    return read_variable(folder.path() / "gpu.nc", name);
  }

  void expect_as_on_cpu(const Words& settings, const Words& names) const {
    ASSERT_EQ(run_program(arguments("cpu.nc", settings) + Words{"--simd", "scalar", "--overwrite"})
                  .status,
              0);
    for (const std::string& name : names) {
      const std::vector<double> actual = on_gpu(name);
      const std::vector<double> expected = read_variable(folder.path() / "cpu.nc", name);
      double largest = 0;
      for (const double value : expected) largest = std::fmax(std::abs(value), largest);
      EXPECT_GT(largest, 0) << name;
      EXPECT_THAT(actual,
                  ::testing::Pointwise(::testing::NanSensitiveDoubleNear(1e-8 * largest), expected))
          << name;
    }
  }

  static std::string list_of(const Words& names) {
    std::string list;
    for (const std::string& name : names) list += "'" + name + "',";
    return "[" + list + "]";
  }

  const std::string case_file = folder.write("case.toml", river_case);
};

TEST_F(DeviceSampling, GaugesAddFewLaunchesAndLittleButTheirOwnBytes) {
  for (const std::string stepping : {"explicit", "implicit"}) {
    for (const char* path : {"resident", "tiled"}) {
      const Words plain = {"numerics.stepping='" + stepping + "'"};
      const Traffic without = run_on_gpu(path, plain, "--races none");
      const Traffic with = run_on_gpu(path, plain + some_gauges, "--races none");
      const double own = 10.0 * sizeof(double) * on_gpu("gauge_surface").size();
      EXPECT_LT(with.launches, 1.5 * without.launches) << stepping << path;
      EXPECT_GT(with.bytes_back, without.bytes_back) << stepping << path;
      EXPECT_LT(with.bytes_back - without.bytes_back, 1.1 * own) << stepping << path;
    }
  }
}

TEST_F(DeviceSampling, AgreesWithTheHost) {
  const Words fields = {"surface",        "interface",           "lower_area",
                        "upper_area",     "lower_velocity",      "lower_discharge",
                        "upper_velocity", "upper_discharge",     "lower_salinity",
                        "upper_salinity", "salinity_at_surface", "bed_level"};
  const Words outputs = {"lower_volume",
                         "interface",
                         "upper_volume",
                         "salt_inflow",
                         "salt_content",
                         "lower_salinity",
                         "intrusion_length",
                         "connected_intrusion_length",
                         "surface_intrusion_length",
                         "lower_inflow_volume"};
  Words names = outputs + Words{"steps"};
  for (const std::string& field : fields) names.push_back("gauge_" + field);
  const Words common = some_gauges + Words{"time.end=360", "output.every=180",
                                           "output.variables=" + list_of(outputs),
                                           "output.gauge_variables=" + list_of(fields)};
  const Words forward = common + Words{"works.fill={x=[3000.0, 3500.0], fill_to=-6.0, from=180.0}"};
  run_on_gpu("resident", forward, "--schedule forward --poison ff");
  expect_as_on_cpu(forward, names);
  const Words implicit = common + Words{"numerics.stepping='implicit'"};
  const Traffic traffic = run_on_gpu("tiled", implicit, "--schedule random:7 --poison 7f --eager");
  expect_as_on_cpu(implicit, names);
  double written = 0;
  for (const std::string& name : names) written += 8.0 * on_gpu(name).size();
  EXPECT_LT(traffic.bytes_back, written) << "the first output never leaves the host";
}

TEST_F(DeviceSampling, FindsTheRiversEndAndMeasuresFromEitherSide) {
  const Words settings = {"time.end=60", "output.every=30", "initial.interface=-3.5",
                          "output.variables=['connected_intrusion_length']"};
  run_on_gpu("resident", settings, "");
  expect_as_on_cpu(settings, {"time_at_river_end", "connected_intrusion_length"});
  const Words mirrored =
      settings + Words{"output.intrusion_from='right'", "initial.interface='x > 4000 ? -5 : bed'"};
  run_on_gpu("resident", mirrored, "");
  expect_as_on_cpu(mirrored, {"connected_intrusion_length"});
}

TEST_F(DeviceSampling, ResumesWithTheSameBytes) {
  const Words settings =
      some_gauges + Words{"time.end=3000", "output.every=60", "output.gauge_every=20",
                          "output.statistics=true", "output.variables=['intrusion_length']"};
  run_on_gpu("resident", settings, "--races none");
  const Words words = arguments("broken.nc", settings) + Words{"--backend", "cuda"};
  Process first(emulator("--races none") + Words{program_path()} + words +
                Words{"--checkpoint", "0"});
  while (first.running() && !exists(folder.path() / "broken.nc.checkpoint")) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  first.send(SIGINT);
  first.wait();
  const Exit second = run_program(words + Words{"--resume"}, emulator("--races none"));
  EXPECT_EQ(second.status, 0) << second.text;
  EXPECT_TRUE(same_bytes(folder.path() / "broken.nc", folder.path() / "gpu.nc"));
}

TEST_F(DeviceSampling, LeavesToTheHostWhatADeviceCannotWorkOut) {
  const Words settings =
      some_gauges + Words{"time.end=240", "output.every=120", "output.variables=['entropy']",
                          "output.gauge_variables=['surface', 'eigenvalue_1']"};
  run_on_gpu("resident", settings, "");
  expect_as_on_cpu(settings, {"entropy", "gauge_surface", "gauge_eigenvalue_1"});
}

}  // namespace
}  // namespace halocline::testing
