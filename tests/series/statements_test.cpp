// What a record states of its units, zone, fill values and series is used.
#include "records.hpp"

namespace halocline {
namespace {

using ::testing::Contains;
using ::testing::Not;

const std::string two_rows = "2021-06-01T00:00Z,25\n2021-06-01T02:00Z,75\n";

std::string hourly(const std::string& header, const std::vector<std::string>& cells) {
  std::string text = header + '\n';
  for (std::size_t i = 0; i < cells.size(); ++i) {
    text += "2021-06-01T0" + std::to_string(i) + ":00Z," + cells[i] + '\n';
  }
  return text;
}

TEST(StatedUnits, AreFoundWhereverTheFilePutsThem) {
  for (const std::string& text : {
           ",Level (cm)\n" + two_rows,
           "time,level\n,cm\n" + two_rows,
           "# Unit of measure: cm\ntime,value\n" + two_rows,
           "Gauge datum (m),3.2\nUnits,centimetres\ntime,level\n" + two_rows,
           "Water levels in cm above chart datum\n# Highest level (m): 5\ntime,h\n" + two_rows,
           "# Hauteur en cm\n" + two_rows,
           "#ts_unitsymbol;cm\n#Timestamp,Value\n" + two_rows,
           "Time series unit,cm\nTimestamp,Value\n" + two_rows,
           "Parameter,Enhet\nVattenstånd,cm\n\nTid,Vattenstånd\n" + two_rows,
           "Messstelle:,Wehr\nEinheit:,cm\nWerte:\n" + two_rows,
           hourly("time,Parametereinheit,Wert", {"cm,25", "cm,Lücke", "cm,75"}),
           "#CUNITcm|*|RINVAL-777|*|\n" + two_rows,
           "time,value,\"Wasserstand in cm\"\n" + two_rows,
           "time,level\n" + two_rows + "Source: the harbour office, all values in cm\n",
           hourly("time,waarde,eenheid_code", {"25,cm", ",", "75,cm"}),
           hourly("time,parameter,value", {"Level (cm),25", "Level (cm),", "Level (cm),75"}),
       }) {
    SCOPED_TRACE(text);
    const Series series = series_of(text, run(7200));
    expect_series(series, {0, 7200}, {0.25, 0.75});
    EXPECT_THAT(series.warnings, Not(Contains(HasSubstr("`units`"))));
  }
}

TEST(StatedUnits, OfOtherThingsAreNotTakenAndDoubtIsVoiced) {
  const auto warnings_of = [](const std::string& remark) {
    const Series series = series_of(remark + "\ntime,level\n" + two_rows, run(7200));
    EXPECT_EQ(series.values[0], 25) << remark;
    return series.warnings;
  };
  for (const char* remark :
       {"# Station elevation in feet", "# Elevation: 12 ft", "# Gauge zero (cm): 310",
        "# Water level, Ft. Alder", "# Data language: English", "# Data logger, km 12",
        "# Heights in feet, converted to metres"}) {
    EXPECT_THAT(warnings_of(remark), testing::one_with("no unit was recognised"));
  }
  EXPECT_THAT(warnings_of("# Unit: cubits"), testing::one_with("\"cubits\", is no known unit"));
  EXPECT_THAT(warnings_of("# Levels in ft\n# Heights in cm"), testing::one_with("both ft and cm"));
  EXPECT_THAT(
      series_of("# Unit: cm\ntime,level\n" + two_rows, with(run(60), &SeriesOptions::units, "mm"))
          .warnings,
      testing::one_with("remarks give cm"));
}

TEST(StatedUnits, WithAMultiplierAreRefused) {
  for (const char* unit : {"1e3 m3/s", "10^3 m3/s", "10³ m3/s", "hundreds of cfs", "1000 cfs"}) {
    EXPECT_REFUSED(series_of(std::string("time,Q (") + unit + ")\n" + two_rows, flow(60)),
                   "not in a known unit")
        << unit;
  }
}

TEST(StatedUnits, OfTimeAreTakenFromRemarks) {
  for (const char* remark : {"# time in hours, level in cm", "# Unit: cm\n# Time unit: h",
                             "# Levels in cm\n# Time: hours since 2021-06-01T00:00Z"}) {
    SCOPED_TRACE(remark);
    expect_series(series_of(remark + std::string("\n0 25\n2 75\n"), run(7200)), {0, 7200},
                  {0.25, 0.75});
  }
  expect_series(series_of("# Time step in hours\n0 1\n7200 2\n", run(7200)), {0, 7200}, {1, 2});
  EXPECT_THAT(
      series_of("# Time in hours\n0 1\n2 2\n", with(run(60), &SeriesOptions::time_units, "min"))
          .warnings,
      Contains(HasSubstr("give times in h")));
}

TEST(ValueColumn, ANameOutranksAUnitAndAUnitAloneIsVoiced) {
  for (const char* header : {"time,WL_obs,residual (m)", "time,Pegelstand,Niederschlag (mm)",
                             "time,Pred (m),Pred (ft)"}) {
    SCOPED_TRACE(header);
    expect_series(series_of(hourly(header, {"1,7", "2,8"}), run(3600)), {0, 3600}, {1, 2});
  }
  EXPECT_THAT(series_of(hourly("time,Alder,waves (m)", {"1,7", "2,8"}), run(3600)).warnings,
              testing::one_with("though \"Alder\" may hold it"));
  EXPECT_THAT(series_of(hourly("time,temp,Alder (m)", {"1,7", "2,8"}), run(3600)).warnings,
              IsEmpty());
}

TEST(StatedUnits, FollowFromAUsgsParameterCode) {
  for (const std::string heading :
       {"00060", "00060_Inst", "X_00060_00000", "4_00060", "USGS:05550001:00060:00000"}) {
    expect_series(
        series_of(
            hourly(("datetime,site_no,00065," + heading).append(",").append(heading).append("_cd"),
                   {"05550001,2,500,A", "05550001,3,700,A"}),
            flow(3600)),
        {0, 3600}, {500 * cubic_foot, 700 * cubic_foot});
  }
  const std::string sensors =
      "# 71 00065 Gage height, feet, Headwater\n# 72 00065 Gage height, feet, Tailwater\n" +
      hourly("datetime,71_00065,72_00065", {"9,3", "8,4"});
  EXPECT_REFUSED(series_of(sensors, run(3600)),
                 "Headwater), \"72_00065\" (Gage height, feet, Tailwater)");
  expect_series(series_of(sensors, with(run(3600), &SeriesOptions::column, "tailwater")), {0, 3600},
                {3 * foot, 4 * foot});
}

TEST(StatedZone, IsUsedButNotThatOfADownload) {
  const std::string rows = "\ndate,level (m)\n2021-05-31 16:00,1\n2021-06-01 16:00,2\n";
  for (const char* remark :
       {"Time_zone,PST", "# Time zone: -8", "# tz = UTC - 08:00", "All times are in PST.",
        "# Times in Pacific Standard Time", "# Local standard time (GMT-8)", "# UTC offset: -8",
        "gmt_offset,-08:00"}) {
    const Series series = series_of(remark + rows, run(60));
    EXPECT_EQ(series.times[0], 0) << remark;
    EXPECT_THAT(series.warnings, IsEmpty()) << remark;
  }
  for (const char* remark : {"# Time of download: 2022-01-01 10:00 PST", "# Time zone: PST/PDT",
                             "# Time series of level and SST", "# Local time; add 8 h for GMT"}) {
    EXPECT_THAT(series_of(remark + rows, run(60)).warnings, testing::one_with("read as UTC"))
        << remark;
  }
  expect_series(own("header_block.csv", run(7200)), {0, 7200}, {0.25, 0.75});
  expect_series(
      series_of(
          "EENHEID_CODE;DATUM;TIJD (MET/CET);NUMERIEKEWAARDE;X\ncm;21-06-2021;01:00:00;43;5,5\n"
          "cm;21-06-2021;02:00:00;50;5,5\n",
          run(3600, june_2021 + 20 * 86400)),
      {0, 3600}, {0.43, 0.5});
}

TEST(StatedZone, MayHaveAColumnOfItsOwn) {
  for (const char* text : {"time,zone,h (m)\n2021-05-31 16:00,PST,1\n2021-05-31 17:00,PST,2\n",
                           "time,utc_offset,h (m)\n2021-05-31 16:00,-8,1\n2021-05-31 17:00,-8,2\n",
                           "time,zone,h (m)\n2021-06-01 00:00,31N,1\n2021-06-01 01:00,31N,2\n"}) {
    SCOPED_TRACE(text);
    expect_series(series_of(text, run(3600)), {0, 3600}, {1, 2});
  }
}

TEST(TimeColumns, MonthsAndClocksAreWrittenInManyWays) {
  for (const char* text : {
           "Year,Month,Day,Hour,h\n2021,Jun,1,0,1\n2021,Jun,1,1,2\n",
           "Year,m,d,Time,h\n2021,6,1,00:00,1\n2021,6,1,01:00,2\n",
           "Year,Month,Day,Time,h\n2021,6,1,0,1\n2021,6,1,100,2\n",
           "Rok,Miesiąc,Dzień,Godzina,h\n2021,6,1,0,1\n2021,6,1,100,2\n",
           "Datum;h\n1. Juni 2021 00:00;1\n1. Juni 2021 01:00;2\n",
           "Date;Heure;h\n1 juin 2021;00h00;1\n1 juin 2021;01h00;2\n",
           "Date,Time,h\ndd/mm/yyyy,hh:mm,m\n01/06/2021,00:00,1\n01/06/2021,01:00,2\n",
       }) {
    SCOPED_TRACE(text);
    expect_series(series_of(text, run(3600)), {0, 3600}, {1, 2});
  }
  // It could be June or July.
  EXPECT_REFUSED(series_of("date;h\n1 jui 2021;1\n2 jui 2021;2\n", run(60)), "is not a date");
}

TEST(TimeColumns, PartsOfADateGoByManyNames) {
  const std::string rows = "\n2021,6,1,0,0,1\n2021,6,1,1,30,2\n";
  for (const char* header : {"Jahr,Monat,Tag,Stunde,Minute,h", "ANNÉE,mois,jour,heure,minute,h",
                             "año,mes,día,hora,minuto,h", "jaar,maand,dag,uur,minuut,h",
                             "YYYY,MM,DD,hh,mm,h", "year,month,day,hour,mm,h", ""}) {
    SCOPED_TRACE(header);
    expect_series(series_of(header + rows, run(5400)), {0, 5400}, {1, 2});
  }
  expect_series(series_of("date,hh,mm,h\n2021-06-01,0,0,1\n2021-06-01,1,30,2\n", run(5400)),
                {0, 5400}, {1, 2});
  const std::string finnish = "vuosi,kk,pv,tunti,minuutti,h" + rows;
  EXPECT_REFUSED(series_of(finnish, run(5400)), "`time_column`");
  auto named = run(5400);
  named.time_columns = {"vuosi", "kk", "pv", "tunti", "minuutti"};
  expect_series(series_of(finnish, named), {0, 5400}, {1, 2});
}

TEST(TimeColumns, ValuesAreNotTakenForTimesOrSites) {
  for (const char* text :
       {"date,level,std\n2021-06-01,4,1\n2021-06-02,5,1\n2021-06-03,4,1\n",
        "year,month,day,hour,mm\n2021,6,1,0,4000\n2021,6,2,0,5000\n2021,6,3,0,4000\n",
        "Datum,Zeit,Sensor\n2021-06-01,00:00,4\n2021-06-02,00:00,5\n2021-06-03,00:00,4\n"}) {
    SCOPED_TRACE(text);
    expect_series(series_of(text, run(172800)), {0, 86400, 172800}, {4, 5, 4});
  }
}

TEST(TimeColumns, SerialDatesAreSuggested) {
  EXPECT_REFUSED(series_of("time,h\n44348,1\n44349,2\n", run(60)), "\"spreadsheet\"");
  EXPECT_REFUSED(series_of("time,h\n1622505600,1\n1622509200,2\n", run(60)), "\"unix\"");
}

TEST(FillValues, DeclaredOrFlaggedOnesAreGaps) {
  for (const std::string& text : {
           hourly("# missing values are indicated by -888.000\ntime,h (m)", {"1", "-888", "2"}),
           hourly("time,h (m),Fehlwerte: -777", {"1", "-777", "2"}),
           hourly("time,h (mm)", {"1000", "-32767", "2000"}),
           hourly("# Missing: 9.999\ntime,h (m)", {"1", "9.999", "2"}),
           hourly("# missing value = 0\ntime,h (m)", {"1", "0", "2"}),
           hourly("time,h (m)", {"1", "M", "2"}),
           hourly("time,h (m),h_qc", {"1,1.0", "1.7,4.0", "2,"}),
           hourly("time,h (m),status", {"1,ok", "1.7,invalid", "2,ok"}),
           hourly("# Flags: M = missing, E = estimated\ntime,h (m),flag", {"1,E", "1.7,M", "2,"}),
           hourly("time,h (m),quality", {"1,good", "1.7,Bad", "2,good"}),
           hourly("time,h (m),h_qc,temp,temp_qc", {"1,1,9,4", "1.7,4,9,1", "2,1,9,4"}),
       }) {
    SCOPED_TRACE(text);
    expect_series(series_of(text, run(7200)), {0, 7200}, {1, 2});
  }
  for (const std::string remark :
       {"# Number of missing values: 2", "# Missing: 2", "# Missing (%): 2.0",
        "# 2 = missing value", "# Flag for a missing value: 2"}) {
    EXPECT_EQ(series_of(hourly(remark + "\ntime,h (m)", {"1", "2", "3"}), run(7200)).values.size(),
              3U)
        << remark;
  }
  EXPECT_THAT(series_of(hourly("time,h (m),qc_flag", {"1,1", "1.7,4", "2,1"}), run(7200)).warnings,
              testing::one_with("1 value as doubtful"));
  expect_series(series_of("2021,6,1,0,900\n2021,6,1,1,-32767\n2021,6,1,2,1100\n",
                          with(run(7200), &SeriesOptions::units, "mm")),
                {0, 7200}, {0.9, 1.1});
}

TEST(FillValues, ALegendIsJudgedByHowItStarts) {
  const auto read = [](const std::string& legend, const std::string& heading) {
    return series_of(hourly(legend + "\ntime,h (m)," + heading, {"1,1", "1.7,4", "2,1"}),
                     run(7200));
  };
  EXPECT_EQ(read("# 1 = no missing data, 4 = filled where missing", "flag").values.size(), 3U);
  EXPECT_EQ(read("# 4 = wrong", "h_qc").values.size(), 2U);
  EXPECT_THAT(read("# 4 - probably bad", "flag").warnings, testing::one_with("as doubtful"));
}

TEST(FillValues, MissingTakesAListAndLeavesRealReversals) {
  const std::string text =
      hourly("time,Q (m3/s)", {"80", "-110", "-99999", "90", "-99", "100", "85"});
  auto options = with(flow(21600), &SeriesOptions::missing, Numbers{-99999, -99});
  const Series series = series_of(text, options);
  EXPECT_EQ(series.values, (Numbers{80, -110, 90, 100, 85}));
  EXPECT_THAT(series.warnings, testing::one_with("bridged 2 gaps"));
  options.missing = {-99999};
  EXPECT_THAT(series_of(text, options).warnings, Contains(HasSubstr("add -99 to the list")));
  options.missing = {-99};
  EXPECT_REFUSED(series_of(text, options), "add -99999 to the list");
}

TEST(FillValues, ALoneValueIsReportedButAFloodIsNot) {
  EXPECT_THAT(
      series_of(hourly("time,h (m)", {"0.4", "0.5", "43", "0.6", "0.3"}), run(14400)).warnings,
      testing::one_with("line 4: 43 stands far"));
  EXPECT_THAT(
      series_of(hourly("time,q (m3/s)", {"1.5", "-777", "-777", "2.5", "2"}), flow(14400)).warnings,
      testing::one_with("-777 stands far"));
  EXPECT_THAT(series_of(hourly("time,q (m3/s)", {"100", "-1", "120"}), flow(7200)).warnings,
              testing::one_with("-1 stands far"));
  EXPECT_THAT(
      series_of(hourly("time,q (m3/s)", {"1", "1.1", "1.2", "1.3", "1.4", "300", "90", "1.5"}),
                flow(25200))
          .warnings,
      IsEmpty());
}

TEST(Layouts, OfPublicServicesAndLoggersAreRead) {
  for (const char* text : {
           "time,latitude,water_surface_above_navd88,z\nUTC,degrees_north,m,m\n"
           "2021-06-01T00:00Z,30,0.25,0\n2021-06-01T02:00Z,30,0.75,0\n",
           "\"Plot Title: A\"\n\"#\",\"Date Time, GMT-04:00\",\"Water Level, cm (S/N: 7)\"\n"
           "1,05/31/2021 08:00:00 PM,25\n2,05/31/2021 10:00:00 PM,75\n",
           "debut,date_obs,hauteur "
           "(mm)\n2020-01-01T00:00Z,2021-06-01T00:00Z,250\n2020-01-01T00:00Z,2021-06-01T02:00Z,"
           "750\n",
           "Date,Level (m),QA/QC\n2021-06-01T00:00Z,0.25,4\n2021-06-01T02:00Z,0.75,4\n",
       }) {
    SCOPED_TRACE(text);
    expect_series(series_of(text, run(7200)), {0, 7200}, {0.25, 0.75});
  }
}

TEST(ClosingRemarks, AreSkippedAloudButAMistypedRowIsNot) {
  const Series series = series_of("t h\n0 1\n9 2\nEnd of data\nMean 1.5\n* provisional\n", run(9));
  expect_series(series, {0, 9}, {1, 2});
  EXPECT_THAT(series.warnings, Contains(HasSubstr("skipped \"End of data\"")));
  EXPECT_REFUSED(series_of("t,h\n0,1\n9,2\nl8,3\n", run(9)), "line 4");
}

TEST(SeveralSeries, AreChosenBySiteAndParameter) {
  expect_series(own("long.csv", run(7200)), {0, 7200}, {4 * foot, 5 * foot});
  EXPECT_REFUSED(own("long.csv", flow(7200)),
                 R"(`site` to one of "USGS-05550001", "USGS-05550002")");
  for (const char* site : {"USGS-05550002", "05550002", "5550002"}) {
    expect_series(own("long.csv", with(flow(7200), &SeriesOptions::site, site)), {0, 7500},
                  {30 * cubic_foot, 40 * cubic_foot});
  }
  EXPECT_REFUSED(own("long.csv", with(run(60), &SeriesOptions::parameter, "00010")),
                 "\"00065, 00011\"");
  EXPECT_REFUSED(own("hours.csv", with(run(60), &SeriesOptions::site, "A")), "names no site");
}

TEST(SeveralSeries, AreNeverInterleaved) {
  const std::string header = "level (m),t,station_name\n";
  EXPECT_REFUSED(series_of(header + "1,0,A\n2,60,A\n5,30,B\n6,90,B\n", run(60)), R"("A", "B")");
  EXPECT_THAT(series_of(header + "1,0,A\n2,30,A\n3,60,B\n4,90,B\n", run(60)).warnings,
              testing::one_with("read as one record"));
}

TEST(SeveralSeries, AreFoundUnderAnyHeading) {
  EXPECT_REFUSED(own("unheaded_sites.csv", flow(7200)), R"(set `site` to one of "Mill", "Weir")");
  expect_series(own("unheaded_sites.csv", with(flow(7200), &SeriesOptions::site, "weir")),
                {0, 7200}, {80, 120});
  EXPECT_REFUSED(series_of("t,kind,h\n0,a,1\n9,a,2\n0,b,3\n9,b,4\n", run(9)),
                 "column \"kind\" names more");
  const auto alternating = [](const std::string& heading, double step) {
    std::string text = "t," + heading + ",h\n";
    for (int i = 0; i < 12; ++i) {
      text += std::to_string(i) + (i % 2 == 0 ? ",a," : ",b,") +
              std::to_string(0.1 * i + step * (i % 2)) + '\n';
    }
    return text;
  };
  EXPECT_THAT(series_of(alternating("kind", 1), run(9)).warnings,
              testing::one_with("jump to and fro"));
  EXPECT_EQ(series_of(alternating("kind", 1), with(run(9), &SeriesOptions::site, "a")).times,
            (Numbers{0, 2, 4, 6, 8, 10}));
  // Names that alternate along one smooth curve are no sign of two.
  EXPECT_THAT(series_of(alternating("name", 0), run(9)).warnings, IsEmpty());
}

}  // namespace
}  // namespace halocline
