#include "series/series.hpp"

#include <numeric>

#include "records.hpp"

namespace halocline {
namespace {

/// A reading every ten minutes for two days, but for those from `from` until `to`.
std::string gauge(int from, int to, const char* absent) {
  std::string text = "time,level\n";
  for (int i = 0; i <= 288; ++i) {
    const char* value = i >= from && i < to ? absent : "1.5";
    if (value != nullptr) text += std::to_string(600 * i) + ',' + value + '\n';
  }
  return text;
}

TEST(Series, UnitsOffsetAndShiftAreApplied) {
  auto options = with(run(3000), &SeriesOptions::offset, 2.0);
  expect_series(own("hours.csv", options), {0, 3600}, {3, 1.5});
  options.time_shift = -2000;
  expect_series(own("hours.csv", options), {-2000, 1600, 3400}, {3, 1.5, 2.25});
  expect_series(series_of("0 10\n60 20\n", with(run(60), &SeriesOptions::units, "ft")), {0, 60},
                {10 * foot, 20 * foot});
}

TEST(Series, SalinityAndStressHaveUnitsOfTheirOwn) {
  const auto salinity = run(60, june_2021, Quantity::salinity);
  for (const std::string unit : {"g/kg", "PSU", "ppt", "‰"}) {
    expect_series(series_of("time,level,salt (" + unit + ")\n0,1,30\n60,2,31\n", salinity), {0, 60},
                  {30, 31});
  }
  EXPECT_REFUSED(series_of("time,SpCond (uS/cm)\n0,45000\n60,46000\n", salinity), "conductivity");
  const auto stress = run(60, june_2021, Quantity::stress);
  expect_series(series_of("time,tau (N/m²)\n0,0.1\n60,0.2\n", stress), {0, 60}, {0.1, 0.2});
  expect_series(series_of("time,tau (dyn/cm2)\n0,1\n60,2\n", stress), {0, 60}, {0.1, 0.2});
}

TEST(Series, UnitsAreNeverGuessedSilently) {
  EXPECT_THAT(own("coops_api.csv", run(720)).warnings,
              ::testing::Contains(HasSubstr("states no unit")));
  EXPECT_REFUSED(own("hours.csv", with(run(60), &SeriesOptions::units, "ft")), "`units` says ft");
  EXPECT_REFUSED(own("hours.csv", with(run(60), &SeriesOptions::units, "cfs")), "does not fit");
  EXPECT_REFUSED(series_of("t,level (cubits)\n0,1\n9,1\n", run(9)), "set `units`");
  EXPECT_REFUSED(series_of("t,level (m x 1000)\n0,1\n9,1\n", run(9)), "set `units`");
  EXPECT_REFUSED(series_of("t,level (thousand ft)\n0,1\n9,1\n", run(9)), "set `units`");
  EXPECT_REFUSED(series_of("t,flow (cfs)\n0,1\n9,1\n", run(9)), "set `column`");
  expect_series(series_of("t,value,unit\n0,1,ft\n9,2,ft\n", run(9)), {0, 9}, {foot, 2 * foot});
}

TEST(Series, EveryWayOfWritingDatesGivesTheSameTimes) {
  for (const char* form : {
           "time,h\n2021-06-01T00:00:00Z,1\n2021-06-13T13:30:00.000Z,2\n",
           "time,h\n2021-05-31 19:00-05:00,1\n2021-06-13 19:00 +0530,2\n",
           "time,h\n2021-05-31 20:00 EDT,1\n2021-06-13 15:30 CEST,2\n",
           "time,h\n2021/06/01,1\n2021/06/13 13:30,2\n",
           "time,h\n6/1/2021 12:00 AM,1\n6/13/2021 1:30:00 PM,2\n",
           "time,h\n01/06/2021 00:00,1\n13/06/2021 13:30,2\n",
           "time,h\n6/1/21 0:00,1\n6/13/21 13:30,2\n",
           "time;h\n01.06.2021 00:00;1\n13.06.2021 13:30;2\n",
           "time,h\n31-May-21 24:00,1\n13 June 2021 13:30,2\n",
           "time,h\n\"Jun 1, 2021\",1\n\"Sun, 13 Jun 2021 13:30:00 GMT\",2\n",
           "time,h\n202106010000,1\n20210613T1330,2\n",
           "h,Time,Date\n1,00:00,2021-06-01\n2,13:30,2021-06-13\n",
           "Date,Time,h\n01Jun2021,0000,1\n13Jun2021,1330,2\n",
           "year,month,day,hour,minute,h\n2021,6,1,0,0,1\n2021,6,13,13,30,2\n",
           "date,hour,minute,h\n2021-06-01,0,0,1\n2021-06-13,13,30,2\n",
           "Date Time h\n2021-06-01 00:00 1\n2021-06-13 13:30 2\n",
           "2021-06-01 00:00 1\n2021-06-13 13:30 2\n",
           "\"Time, GMT-04:00\",h\n2021-05-31 20:00,1\n2021-06-13 09:30,2\n",
           "time,h\nUTC+1,m\n2021-06-01 01:00,1\n2021-06-13 14:30,2\n",
           "time (hours since 2021-05-31),h\n24,1\n325.5,2\n",
           ",time,x\n0,2021-06-13 13:30,2\n1,2021-06-01 00:00,1\n",
       }) {
    SCOPED_TRACE(form);
    EXPECT_NO_THROW(expect_series(series_of(form, run(1e6)), {0, 1085400}, {1, 2}));
  }
}

TEST(Series, DayOrMonthFirstIsSettledByTheKey) {
  const std::string text = "date,h\n06/06/2021,1\n07/06/2021,2\n";
  const auto options = run(60, june_2021 + 5 * 86400);
  EXPECT_REFUSED(series_of(text, options),
                 "line 3: \"07/06/2021\" could be day first or month first; set `date_order`");
  EXPECT_EQ(series_of(text, with(options, &SeriesOptions::date_order, "dmy")).times[1], 86400);
  EXPECT_EQ(series_of(text, with(options, &SeriesOptions::date_order, "mdy")).times[1], 30 * 86400);
  EXPECT_REFUSED(series_of("date,h\n2021-02-28,1\n2021-02-29,2\n", options), "line 3");
}

TEST(Series, SerialDatesNeedTheirKey) {
  const std::string text = "date,h\n44348,1\n44348.0416666667,2\n";
  EXPECT_REFUSED(series_of(text, run(60)), "`time_units`");
  EXPECT_EQ(series_of(text, with(run(60), &SeriesOptions::time_units, "spreadsheet")).times,
            (Numbers{0, 3600}));
  EXPECT_EQ(
      series_of("1622505600,1\n1622505700,1\n", with(run(60), &SeriesOptions::time_units, "unix"))
          .times,
      (Numbers{0, 100}));
}

TEST(Series, ANamedZoneFollowsTheClocks) {
  auto options = run(10800, 1635636600, Quantity::discharge);  // 2021-10-30T23:30:00Z
  EXPECT_REFUSED(own("local.csv", options), "set `time_zone` if the clocks went back");
  options.time_zone = "Europe/Berlin";
  expect_series(own("local.csv", options), {0, 3600, 7200, 10800}, {1.0005, 2, 3, 4});
  EXPECT_REFUSED(series_of("t,q\n2021-03-28 02:30,1\n", options),
                 "line 2: clocks in Europe/Berlin skipped");
  options.start = 4118083200;  // 2100-07-01T00:00:00Z, long after the system's tables end.
  EXPECT_EQ(series_of("t,q\n2100-07-01 02:00,1\n2100-07-02 02:00,1\n", options).times[0], 0);
  options.time_zone = "Mars/Olympus";
  EXPECT_REFUSED(own("local.csv", options), "`time_zone` = \"Mars/Olympus\" is unknown");
}

TEST(Series, AZoneIsNeverGuessedSilently) {
  const std::string rows = ",h (m)\n2021-06-01 00:00,1\n2021-06-02 00:00,2\n";
  EXPECT_THAT(series_of("time" + rows, run(60)).warnings, testing::one_with("read as UTC"));
  EXPECT_THAT(series_of("time_utc" + rows, run(60)).warnings, IsEmpty());
  EXPECT_REFUSED(series_of("Time (LST/LDT)" + rows, run(60)), "set `time_zone`");
  EXPECT_REFUSED(series_of("Time (GMT)" + rows, with(run(60), &SeriesOptions::time_zone, "EST")),
                 "`time_zone` says EST");
  const std::string china = "t,h\n2021-06-01 08:00 CST,1\n2021-06-02 08:00 CST,1\n";
  EXPECT_EQ(series_of(china, with(run(60), &SeriesOptions::time_zone, "Asia/Shanghai")).times[0],
            0);
}

TEST(Series, ShortGapsAreBridgedAndLongOnesRefusedInsideTheRun) {
  for (const char* absent : {"", "NaN", static_cast<const char*>(nullptr)}) {
    const Series bridged = series_of(gauge(10, 15, absent), run(86400));
    EXPECT_EQ(bridged.values, Numbers(140, 1.5));
    EXPECT_THAT(bridged.warnings,
                testing::one_with("bridged 1 gap by a straight line; the longest is 1 h"));
    const std::string outage = gauge(100, 130, absent);
    EXPECT_REFUSED(series_of(outage, run(86400)), "line 101: a gap of 5.167 h");
    EXPECT_THAT(series_of(outage, run(59400)).warnings, IsEmpty());
    EXPECT_THAT(series_of(outage, with(run(86400), &SeriesOptions::max_gap, 18600.0)).warnings,
                testing::one_with("bridged"));
  }
}

TEST(Series, TheCornersOfADrawnCurveHaveNoGaps) {
  EXPECT_THAT(series_of("t,h\n0,0\n60,1\n120,0\n180,0\n864000,0\n", run(864000)).warnings,
              IsEmpty());
}

TEST(Series, AMarkForNoReadingIsNotALevel) {
  EXPECT_REFUSED(series_of(gauge(5, 6, "-9999"), run(86400)), "line 7: -9999 looks like");
  EXPECT_EQ(
      series_of(gauge(5, 6, "-9999"), with(run(86400), &SeriesOptions::missing, Numbers{-9999}))
          .values,
      Numbers(144, 1.5));
  EXPECT_EQ(series_of("t,h\n0,98.5\n9,99.9\n", run(9)).values[1], 99.9);
}

TEST(Series, DuplicatesMustAgree) {
  expect_series(series_of("t,h\n0,1\n5,2\n5,2.0\n5,\n9,3\n", run(9)), {0, 5, 9}, {1, 2, 3});
  EXPECT_REFUSED(series_of("t,h\n0,1\n5,2\n9,3\n5,4\n", run(9)),
                 "line 5: the time 5 s has the value 4 here and 2 on line 3");
}

TEST(Series, TheRecordMustCoverTheRun) {
  EXPECT_REFUSED(own("hours.csv", run(5401)), "to 5400 s, do not cover the run");
  EXPECT_REFUSED(own("coops_api.csv", run(60, june_2021 - 1)), "from 2021-05-31 23:59:59 UTC");
  auto undated = with(run(720), &SeriesOptions::start, std::nullopt);
  EXPECT_REFUSED(own("coops_api.csv", undated), "`time.start`");
  undated.record_start = june_2021;
  expect_series(own("coops_api.csv", undated), {0, 720}, {0.512, 0.548});
}

TEST(Noaa, EachLayoutIsRead) {
  EXPECT_REFUSED(own("coops_web.csv", run(3600)), "set `column`");
  const auto verified = with(run(3600), &SeriesOptions::column, "verified");
  expect_series(own("coops_web.csv", verified), {0, 3600}, {1.25 * foot, 2.5 * foot});
  EXPECT_REFUSED(own("coops_web.csv", with(verified, &SeriesOptions::end, 7200.0)), "do not cover");
  expect_series(own("coops_predictions.txt", with(run(45000), &SeriesOptions::samples, "instant")),
                {0, 22500, 45000}, {5 * foot, -foot, 4 * foot});
}

TEST(Usgs, ColumnUnitsAndZonesComeFromTheFile) {
  const auto options = run(5400, 1636272000, Quantity::discharge);  // 2021-11-07T08:00:00Z
  for (const char* column : {"", "1002_00060", "00060", "discharge", "7"}) {
    expect_series(own("usgs.rdb", with(options, &SeriesOptions::column, column)), {0, 3600, 5400},
                  {100 * cubic_foot, 300 * cubic_foot, 400 * cubic_foot});
  }
  EXPECT_EQ(own("usgs.rdb", run(5400, 1636272000)).values[0], 2 * foot);
  EXPECT_REFUSED(own("usgs.rdb", with(options, &SeriesOptions::column, "00065")),
                 "unit of discharge");
  const std::string one_site =
      read_text(testing::source_path("tests/series/files/usgs.rdb")).content;
  EXPECT_REFUSED(series_of(one_site + "USGS\t2\t2021-11-07 02:00\tPST\t1\tA\t1\tA\n", options),
                 "a second site");
}

// The figures, in each file's own unit, come from a separate script that slices the files.
TEST(PublicRecords, LoadWithTheRightCountsAndValues) {
  SKIP_WITHOUT_SHARED();
  struct Known {
    std::string file;
    const char* column;
    Quantity quantity;
    double unit, start, end;
    std::size_t count;
    double sum;
  };
  for (const Known& known :
       std::vector<Known>{{"usgs_03287500_uv.txt", "02_00060", Quantity::discharge, cubic_foot,
                           1388552400, 6186600, 6599, 100439620},
                          {"usgs_03287500_uv.txt", "", Quantity::length, foot, 1388552400, 6186600,
                           6871, 76485.37},
                          {"coops_8665530_hugo1989.csv", "Predicted (m)", Quantity::length, 1,
                           622267200, 259200, 73, 136.972},
                          {"coops_8665530_hugo1989.csv", "Verified", Quantity::length, 1, 622267200,
                           259200, 73, 141.456},
                          {"coops_tadc_Example.csv", "", Quantity::length, 1, 1475280000, 6744240,
                           18735, 124200.868}}) {
    SCOPED_TRACE(known.file + " " + known.column);
    auto options =
        with(run(known.end, known.start, known.quantity), &SeriesOptions::column, known.column);
    options.max_gap = 3 * 86400;
    const Series series = read_series(testing::shared_path("data/forcing/" + known.file), options);
    EXPECT_EQ(series.values.size(), known.count);
    EXPECT_EQ(series.times.front(), 0);
    EXPECT_EQ(series.times.back(), known.end);
    EXPECT_NEAR(std::reduce(series.values.begin(), series.values.end()) / known.unit, known.sum,
                1e-11 * known.sum);
  }
}

TEST(PublicRecords, TheUsgsSampleCrossesAClockChangeAndAnOutage) {
  SKIP_WITHOUT_SHARED();
  const auto path = testing::shared_path("data/forcing/usgs_03287500_uv.txt");
  const double before_change = 1394347500;  // 2014-03-09 01:45 EST; the next row is 03:00 EDT.
  expect_series(read_series(path, run(900, before_change, Quantity::discharge)), {0, 900},
                {23900 * cubic_foot, 23900 * cubic_foot});
  EXPECT_REFUSED(read_series(path, run(6186600, 1388552400, Quantity::discharge)),
                 "`max_gap` = 245700");
}

}  // namespace
}  // namespace halocline
