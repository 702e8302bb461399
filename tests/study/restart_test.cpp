// initial.from, initial.spin_up, and initial fields that are listed cell by cell.
#include <numeric>

#include "study/estuary.hpp"

namespace halocline::testing {
namespace {

class Restart : public EstuaryTest {
 protected:
  double level_gap(const std::string& a, const std::string& b, int time_in_b = -1) const {
    return std::max(gap(frame(a, "interface"), frame(b, "interface", time_in_b)),
                    gap(frame(a, "surface"), frame(b, "surface", time_in_b)));
  }

  auto is_refused(const Words& overrides, std::string_view words) {
    return refused([&] { run_into("b.nc", overrides); }, words);
  }
};

// The promise is 1 mm. The steps are the same, and only the member's thresholds, which follow its
// first state, may differ a little. On a much coarser grid the forcing would set the steps, by what
// each part sees of it.
TEST_F(Restart, ARunSplitInTwoEndsWhereTheWholeOneDoes) {
  for (const Words& variant : std::vector<Words>{
           {},
           {"numerics.stepping=explicit", "boundary.left.radiate=true"},
           {"works.sill={x=[1000,1200],fill_to=-7,from='1 h',until='6 h'}", "initial.spin_up=3 h",
            "side.outlet={x=3000,share=0.2}", "output.compress=true"},
           {"ensemble={members=3,sample.drag.lognormal=[1e-3,0.5],grid.river=[200,300]}"}}) {
    common = variant + Words{"channel.cells=64"};
    run_into("whole.nc");
    run_into("first.nc", {"time.end=4 h"});
    for (const char* start : {"initial.from={file='first.nc',continue=true}",
                              "initial={from={file='whole.nc',time='4 h',continue=true}}"}) {
      run_into("second.nc", {start});
      EXPECT_LT(level_gap("whole.nc", "second.nc"), 1e-4)
          << start << ::testing::PrintToString(variant);
      EXPECT_LT(gap(frame("whole.nc", "upper_salinity"), frame("second.nc", "upper_salinity")),
                1e-4);
      EXPECT_EQ(read("second.nc", "time"), (std::vector<double>{14400, 21600, 28800}));
      EXPECT_THAT(notes, Not(Contains(HasSubstr("warning"))));
    }
  }
}

TEST_F(Restart, ADatedRunGoesOnFromTheDateOfItsState) {
  folder.write(
      "tide.csv",
      "time,level (m)\n2024-05-01T00:00Z,0\n2024-05-01T03:00Z,0.3\n2024-05-01T09:00Z,-0.2\n");
  folder.write("river.csv",
               "time,flow "
               "(m3/"
               "s)\n2024-05-01T00:00Z,200\n2024-05-01T02:00Z,260\n2024-05-01T04:00Z,300\n2024-05-"
               "01T06:00Z,310\n");
  common = {"boundary.right.inflow={file='river.csv',samples='mean'}",
            "boundary.left.surface={file='tide.csv'}", "channel.cells=64"};
  run_into("whole.nc", {"time.start=2024-05-01T00:00:00Z"});
  run_into("second.nc",
           {"initial={from='whole.nc'}", "time={start=2024-05-01T02:00:00Z,end='6 h'}"});
  EXPECT_LT(level_gap("whole.nc", "second.nc"), 1e-3);
  run_into("third.nc", {"initial={from={file='whole.nc',time=2024-05-01T02:00:00Z}}",
                        "time.end=2024-05-01T08:00:00Z"});
  EXPECT_EQ(level_gap("second.nc", "third.nc"), 0);

  run_into("again.nc", {"initial={from='whole.nc'}", "time.start=2024-05-01T00:00:00Z"});
  EXPECT_THAT(notes, Contains(HasSubstr("the state is that of 2024-05-01 08:00 UTC")));
}

TEST_F(Restart, SaysThatAFormulaInTimeStartsOver) {
  run_into("a.nc", {"output.member_beds=false"});
  run_into("b.nc", {"initial.from=a.nc"});
  EXPECT_THAT(notes, Contains(HasSubstr("boundary.left.surface starts over")));
  EXPECT_LT(level_gap("a.nc", "b.nc", 0), 1e-12);
}

TEST_F(Restart, StillWaterStaysStillOnAnotherGridAndBed) {
  common = {"boundary={}", "initial={surface=0,interface=-5,lower_salinity=30}", "time.end=600",
            "output={}"};
  run_into("a.nc");
  for (const Words& change :
       std::vector<Words>{{"channel.cells=61"},
                          {"channel.cells=9", "channel.x=[1000,5000]"},
                          {"channel.bed_offset=-2", "channel.width_factor=1.5"},
                          {"works.sill={x=[2000,3000],fill_to=-3}"}}) {
    run_into("b.nc", change + Words{"initial={from='a.nc'}"});
    const std::vector<double> surface = frame("b.nc", "surface");
    const std::vector<double> rest(surface.size());
    EXPECT_LT(gap(surface, rest), 1e-9) << change[0];
    EXPECT_LT(gap(frame("b.nc", "lower_velocity"), rest), 1e-9) << change[0];
    EXPECT_NEAR(frame("b.nc", "interface")[0], -5, 1e-9) << change[0];
  }
}

TEST_F(Restart, AWedgeKeepsItsSaltOnAFinerGridAndItsToeOverADredgedBed) {
  run_into("a.nc");
  const double salt = frame("a.nc", "salt_content")[0];
  const double toe = frame("a.nc", "intrusion_length")[0];
  ASSERT_LT(toe, 5000);
  common = {"initial={from='a.nc'}", "time.end=60"};
  run_into("fine.nc", {"channel.cells=96"});
  EXPECT_NEAR(frame("fine.nc", "salt_content", 0)[0], salt, 0.01 * salt);
  run_into("dredged.nc", {"channel.bed_offset=-1"});
  EXPECT_NEAR(frame("dredged.nc", "intrusion_length", 0)[0], toe, 250);
  EXPECT_LT(gap(frame("dredged.nc", "surface", 0), frame("a.nc", "surface")), 1e-9);
}

TEST_F(Restart, NeedsOnlyLevelsAndFlows) {
  run_into("whole.nc");
  run_into("a.nc", {"time.end=4 h",
                    "output.variables=['surface','interface','lower_velocity','upper_velocity','"
                    "lower_salinity','upper_salinity']"});
  run_into("b.nc", {"initial.from={file='a.nc',continue=true}"});
  EXPECT_THAT(notes, Contains(HasSubstr("lacks step_rate")));
  EXPECT_LT(level_gap("a.nc", "b.nc", 0), 1e-9);
  EXPECT_LT(gap(frame("a.nc", "upper_velocity"), frame("b.nc", "upper_velocity", 0)), 1e-6);
}

TEST_F(Restart, MembersKeepTheirParametersAndANewGridMultipliesThem) {
  run_into("a.nc", {"ensemble={members=3,sample.drag.lognormal=[1e-3,0.5]}"});
  const std::vector<double> drag = read("a.nc", "drag");
  const std::vector<double> volume = frame("a.nc", "lower_volume");
  common = {"time.end=60", "initial={from='a.nc'}"};
  run_into("b.nc", {"ensemble={members=3,seed=9,sample.drag.uniform=[1,2],grid.river=[100,200]}"});
  EXPECT_THAT(read("b.nc", "drag"),
              ::testing::ElementsAre(drag[0], drag[0], drag[1], drag[1], drag[2], drag[2]));
  EXPECT_DOUBLE_EQ(frame("b.nc", "lower_volume", 0)[3], volume[1]);

  run_into("b.nc", {"ensemble={members=5,sample.river.uniform=[100,200]}"});
  EXPECT_THAT(read("b.nc", "drag"),
              ::testing::ElementsAre(drag[0], drag[1], drag[2], drag[0], drag[1], drag[2]));
  EXPECT_DOUBLE_EQ(frame("b.nc", "lower_volume", 0)[5], volume[2]);

  run_into("b.nc", {"initial.from={file='a.nc',member=2}", "ensemble.grid.drag=[1e-4,2e-4]"});
  EXPECT_EQ(read("b.nc", "drag"), (std::vector{1e-4, 2e-4}));
  EXPECT_DOUBLE_EQ(frame("b.nc", "lower_volume", 0)[0], volume[2]);
  EXPECT_TRUE(is_refused({"ensemble.grid.drag=[1e-4,2e-4]"}, "other values than the members"));
}

TEST_F(Restart, LeavesOutMembersThatHadFailed) {
  const Words kicked = {"parameters.kick=0", "ensemble.grid.kick=[1e9,0]",
                        "side.burst={x=3000,inflow='t > 8000 ? kick^4 : 0'}"};
  ASSERT_EQ(run_into("a.nc", kicked).failed, 1);
  EXPECT_EQ(run_into("b.nc", {"initial.from=a.nc"}).members, 1);
  EXPECT_THAT(notes, Contains(HasSubstr("1 of the 2 members")));
  EXPECT_EQ(read("b.nc", "kick"), std::vector<double>{0});
  EXPECT_EQ(run_into("b.nc", {"initial.from={file='a.nc',time='2 h'}"}).members, 2);
  EXPECT_TRUE(is_refused({"initial.from={file='a.nc',member=0}"}, "failed or was stopped"));
}

TEST_F(Restart, TakesAResultOfTheFirstFormat) {
  const std::filesystem::path old = source_path("tests/ensemble/format_1");
  run({old / "case.toml",
       {},
       {"initial.from={file='fields.nc',time=2500,continue=true}", "output={every=2500}"}},
      into("b.nc"));
  const std::vector<double> stored = read_variable(old / "fields.nc", "interface");
  EXPECT_LT(gap(frame("b.nc", "interface"), {stored.end() - 8, stored.end()}), 1e-3);
}

TEST_F(Restart, RefusesAFileThatLacksWhatIsNeededWithTheKeyThatStoresIt) {
  run_into("totals.nc", {"output.variables=['interface','surface']"});
  run_into("pooled.nc", {"output.statistics=true"});
  run_into("a.nc", {"output.variables=['state']"});
  const std::string whole = contents_of(at("a.nc"));
  folder.write("cut.nc", whole.substr(0, whole.size() - 9));
  // Its header claims two billion dimensions.
  folder.write("damaged.nc", std::string("CDF\2\0\0\0\0\0\0\0\12\177\377\377\377", 16));
  for (const auto& [from, words] :
       {std::pair("totals.nc", "lower_discharge, lower_salinity, upper_discharge, upper_salinity"),
        {"totals.nc", "output.variables"},
        {"pooled.nc", "again with output.member_fields = true"},
        {"cut.nc", "cut short"},
        {"damaged.nc", "header is damaged"},
        {"case.toml", "not a usable Halocline result"},
        {"absent.nc", "there is no file"},
        {"{file='a.nc',time='3 h'}", "output.times"},
        {"{file='a.nc',time=2024-01-01}", "is a date"},
        {"{file='a.nc',member=1}", "has no member 1"},
        {"{file='a.nc',parameters=['drag']}", "not among the parameters"},
        {"{file='a.nc',continue=true}", "time.end: counts from the start of the earlier run"},
        {"{file='a.nc',membr=0}", "did you mean 'member'"}}) {
    EXPECT_TRUE(is_refused({std::string("initial.from=") + from}, words));
  }
  EXPECT_TRUE(is_refused({"initial={from='a.nc',interface=-3}"}, "holds the whole state"));
  EXPECT_TRUE(is_refused({"initial.from=a.nc", "channel.x=[7000,8000]"}, "same origin"));
  EXPECT_FALSE(exists(at("b.nc")));
  EXPECT_TRUE(refused([&] { run_into("a.nc", {"initial.from=a.nc"}); }, "one of the inputs"));
}

TEST_F(Restart, RefusesACompressedResultThatWouldHangHdf5) {
  run_into("a.nc", {"output.compress=true"});
  std::string bytes = contents_of(at("a.nc"));
  // Free space of no length, in the heap that lists each variable's dimensions.
  folder.write("damaged.nc", bytes.replace(bytes.find("GCOL") + 16, 16, 16, '\0'));
  EXPECT_TRUE(is_refused({"initial.from=damaged.nc"}, "not a usable Halocline result"));
}

TEST_F(Restart, ASpinUpIsARunWithTheForcingHeld) {
  // The river's record begins before the run, and must not be followed there.
  folder.write("river.csv", "time (s),flow (m3/s)\n-10000,150\n30000,550\n");
  run_into("spun.nc", {"initial.spin_up=4 h", "boundary.right.inflow={file='river.csv'}",
                       "numerics.stepping=explicit"});
  run_into("held.nc",
           {"boundary.left.surface=0", "time.end=4 h", "output={}", "numerics.stepping=explicit"});
  EXPECT_LT(level_gap("held.nc", "spun.nc", 0), 1e-7);
  EXPECT_EQ(read("spun.nc", "time").front(), 0);

  const std::vector<double> salt = read("spun.nc", "salt_content");
  const std::vector<double> inflow = read("spun.nc", "salt_inflow");
  EXPECT_EQ(inflow.front(), 0);
  EXPECT_NEAR(salt.back() - salt.front(), inflow.back(), 1e-11 * salt.front());
}

TEST_F(Restart, ARunStoppedInItsSpinUpResumesToTheSameBits) {
  common = {"initial.spin_up=18 d", "channel.cells=96"};
  run_into("whole.nc");
  RunOptions options = into("a.nc");
  options.on_progress = [calls = 0](const Progress& progress) mutable {
    EXPECT_GE(progress.fraction, 0);
    return ++calls < 2;
  };
  if (run(with({}), options).complete) GTEST_SKIP() << "it finished before it could be stopped";
  options = into("a.nc");
  options.resume = true;
  run(with({}), options);
  EXPECT_THAT(notes, Contains(HasSubstr("1 under way")));
  EXPECT_TRUE(same_bytes(at("a.nc"), at("whole.nc")));
}

TEST_F(Restart, InitialFieldsMayBeListed) {
  common = {"channel.cells=4", "channel.bed=-9", "time.end=1"};
  run_into("a.nc", {"initial.interface=[-3,-4.5,-9,-20]",
                    "initial.lower_salinity={x=[0,6000],values=[32,24]}",
                    "initial.upper_discharge=[-1,-2,-3,-4]"});
  EXPECT_LT(gap(frame("a.nc", "interface", 0), {-3, -4.5, -9, -9}), 1e-12);
  EXPECT_LT(gap(frame("a.nc", "lower_salinity", 0), {31, 29, NAN, NAN}), 1e-12);
  EXPECT_EQ(frame("a.nc", "upper_discharge", 0), (std::vector<double>{-1, -2, -3, -4}));
  EXPECT_TRUE(is_refused({"initial.surface=[0,0]"}, "has 2 values for 4 cells"));
  EXPECT_TRUE(is_refused({"initial.surface=[0,nan,0,0]"}, "item 1"));
  EXPECT_TRUE(is_refused({"initial.surface={x=[0,6],values=[0,0]}"}, "cover the channel"));
}

}  // namespace
}  // namespace halocline::testing
