// Each named format gives the values that its own program would take from it.
#include <zip.h>

#include <map>

#include "records.hpp"
#include "table/own_process.hpp"

namespace halocline {
namespace {

std::string bytes_of(const std::string& name) {
  return read_bytes(testing::source_path("tests/series/files/" + name));
}

std::string repeated(const std::string& text, std::size_t count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

/// A workbook of one sheet, with this inside its sheetData.
std::string workbook(const std::string& rows, const std::string& prologue = "") {
  const std::map<std::string, std::string> parts = {
      {"xl/workbook.xml",
       R"(<workbook><workbookPr date1904="1"/><sheet name="A" r:id="one"/></workbook>)"},
      {"xl/_rels/workbook.xml.rels", R"(<r><Relationship Id="one" Target="a.xml"/></r>)"},
      {"xl/styles.xml", R"(<s><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></s>)"},
      {"xl/a.xml", prologue + "<sheetData>" + rows + "</sheetData>"}};
  const testing::ScratchFolder folder;
  const auto path = folder.path() / "book.xlsx";
  zip_t* archive = zip_open(path.c_str(), ZIP_CREATE, nullptr);
  for (const auto& [name, text] : parts) {
    zip_file_add(archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0), 0);
  }
  zip_close(archive);
  return read_bytes(path);
}

TEST(Formats, GiveTheSameTide) {
  for (const char* file :
       {"coops.json", "boundaries.bc", "boundaries.liq", "sea.tim", "gesla.txt", "bodc.txt"}) {
    SCOPED_TRACE(file);
    expect_series(own(file, run(7200)), {0, 7200}, {0.25, 0.75});
  }
  for (const char* column : {"2", "3"}) {
    expect_series(own("gesla.txt", with(run(7200), &SeriesOptions::column, column)), {0, 7200},
                  {0.25, 0.75});
  }
}

TEST(Formats, GiveTheSameRiver) {
  for (const char* file : {"boundaries.bc", "boundaries.liq", "river.loi"}) {
    SCOPED_TRACE(file);
    const Series series = own(file, flow(7200));
    expect_series(series, {0, 7200}, {80, 120});
    EXPECT_THAT(series.warnings, IsEmpty());
  }
  EXPECT_REFUSED(own("river.loi", run(7200)), "no column may hold the level");
  EXPECT_REFUSED(series_of("T Q(1) SL(2)\ns m3/s m\n0 1 2\n9 1", run(9)), "line 4");
}

TEST(Json, BothUsgsServicesAreRead) {
  for (const char* file : {"water_services.json", "water_data.json"}) {
    SCOPED_TRACE(file);
    expect_series(own(file, flow(7200)), {0, 7200}, {500 * cubic_foot, 700 * cubic_foot});
  }
  EXPECT_REFUSED(own("water_services.json", run(7200)),
                 R"("00065, Headwater", "00065, Tailwater")");
  expect_series(own("water_services.json", with(run(7200), &SeriesOptions::parameter, "tailwater")),
                {0, 7200}, {3 * foot, 4 * foot});
  expect_series(
      series_of(
          R"({"table": {"columnNames": ["time", "sea_level"], "columnUnits": ["UTC", "millimeters"],
                "rows": [["2021-06-01T00:00:00Z", 250], ["2021-06-01T02:00:00Z", 750]]}})",
          run(7200)),
      {0, 7200}, {0.25, 0.75});
}

TEST(Json, FaultsAndLimitsAreNamed) {
  EXPECT_REFUSED(series_of(R"({"error": {"message": "No data was found."}})", run(9)),
                 "No data was found");
  EXPECT_REFUSED(series_of(bytes_of("coops.json").substr(0, 150), run(9)),
                 "JSON is malformed or truncated");
  EXPECT_REFUSED(series_of(R"({"a": 1})", run(9)), "one list of readings");
  EXPECT_REFUSED(series_of(repeated("[", 100000), run(9)), "64 levels");
}

TEST(HecRasFlow, TakesItsUnitsFromTheProject) {
  const testing::ScratchFolder folder;
  const auto path = folder.write("Alder.u01", bytes_of("flood.u01"));
  const Series bare = read_series(path, flow(7200));
  expect_series(bare, {0, 600, 1200, 1800, 3000, 3600, 4200, 4800, 5400, 6000, 6600, 7200},
                {80, 84, 88, 92, 100, 104, 108, 112, 116, 20000.5, 20001, 120});
  EXPECT_THAT(bare.warnings, ::testing::Contains(HasSubstr("put the .prj there")));
  folder.write("Alder.prj", "Proj Title=Alder\nEnglish Units\n");
  expect_series(read_series(path, flow(600)), {0, 600}, {80 * cubic_foot, 84 * cubic_foot});
  expect_series(read_series(path, run(60, june_2021 + 3600)), {-3600, 3600}, {foot, 3 * foot});
  EXPECT_REFUSED(series_of(bytes_of("flood.u01").substr(0, 165), flow(60)), "truncated");
  EXPECT_REFUSED(series_of("Flow Title=a\nNumber of Profiles= 1\n", flow(60)), "steady flow");
}

TEST(Netcdf, AStationIsChosenAndUnpacked) {
  EXPECT_REFUSED(own("stations.nc", run(7200)), R"("Mouth", "Weir")");
  expect_series(own("stations.nc", with(run(7200), &SeriesOptions::site, "mouth")), {0, 7200},
                {0.25, 0.75});
  const auto weir = with(run(7200), &SeriesOptions::site, "Weir");
  expect_series(own("stations.nc", weir), {0, 2400, 4800, 7200}, {0.1, 0.11, 0.12, 0.13});
  const std::string whole = bytes_of("stations.nc");
  // Byte 12 starts the count of dimensions.
  EXPECT_REFUSED(series_of(std::string(whole).replace(12, 1, "\x10"), weir), "header is damaged");
  for (std::size_t size = 4; size + 4 < whole.size(); size += 4) {
    EXPECT_REFUSED(series_of(whole.substr(0, size), weir), "f.csv") << size;
  }
}

TEST(Netcdf, NoByteOfAClassicFileCanCrashTheLibrary) {
  const Series means = own("growing.nc", flow(172800));
  EXPECT_EQ(means.times.front(), 0);
  EXPECT_THAT(means.values, ::testing::Each(80));
  // As a type, 12 has no size; as the first byte of a length, 128 makes it negative.
  std::size_t refusals = 0;
  const std::string whole = bytes_of("growing.nc");
  for (std::size_t at = 4; at < whole.size(); ++at) {
    for (const char byte : {'\x0C', '\x80'}) {
      try {
        series_of(std::string(whole).replace(at, 1, 1, byte), flow(60));
      } catch (const InputError&) {
        ++refusals;
      }
    }
  }
  EXPECT_GT(refusals, whole.size());
}

TEST(Netcdf, DamageThatMakesHdf5LoopIsRefused) {
  std::string bytes = bytes_of("daily.nc");
  // Free space of no length, in the heap that lists each variable's dimensions.
  const auto heap = bytes.find("GCOL");
  ASSERT_NE(heap, std::string::npos);
  bytes.replace(heap + 16, 16, 16, '\0');
  EXPECT_REFUSED(series_of(bytes, flow(60, june_2021)), "f.csv");
}

TEST(OwnProcess, AnswersRefusalsAndDeathsComeBack) {
  const Reply fields = {"", std::string(300000, '\0'), "refused"};
  EXPECT_EQ(in_own_process([&] { return Reply(fields); }, 5), fields);
  EXPECT_REFUSED(in_own_process([]() -> Reply { refuse("a.nc", 0, "no times"); }, 5),
                 "a.nc: no times");
  EXPECT_EQ(in_own_process([]() -> Reply { std::abort(); }, 5), std::nullopt);
}

TEST(StackedHeaders, OfLoggersAndOfHecDssGiveNamesAndUnits) {
  const Series logged = own("logger.dat", with(run(7200), &SeriesOptions::time_zone, "UTC"));
  expect_series(logged, {0, 7200}, {0.25, 0.75});
  EXPECT_THAT(logged.warnings, testing::one_with("(line 5)"));

  expect_series(own("dssvue.csv", flow(3600)), {0, 3600}, {500 * cubic_foot, 700 * cubic_foot});
  // An average is stamped with the end of its period.
  const std::string header = "B,,ALDER\nC,,FLOW\nUnits,,CMS\nType,,PER-AVER\n";
  const Series means = series_of(header + "1,01Jun2021 01:00,5\n2,01Jun2021 02:00,5\n", flow(7200));
  EXPECT_EQ(means.times.front(), 0);
  EXPECT_EQ(means.times.back(), 7200);
  EXPECT_REFUSED(
      series_of("Units,,CMS,M\nType,,PER-AVER,INST-VAL\n1,01Jun2021 01:00,5,1\n", flow(9)),
      "different types");
  EXPECT_REFUSED(series_of("A\nTime\tLevel\nUnit\t100000\t1014\t0\n2021-06-01 00:00\t1\n", run(9)),
                 "a MIKE time series");
}

TEST(Workbook, SheetsAndDatesAreRead) {
  const Series tide = own("gauges.xlsx", run(7200));
  expect_series(tide, {0, 7200}, {0.25, 0.75125});
  EXPECT_THAT(tide.warnings, ::testing::Contains(HasSubstr(R"(the sheets "Tide", "River")")));
  auto river = flow(7200);
  river.table.sheet = "river";
  expect_series(own("gauges.xlsx", river), {0, 7200}, {80, 120});
  EXPECT_REFUSED(own("hours.csv", river), "no workbook");
  expect_series(series_of(workbook(R"(<row><c s="1"><v>42886</v></c><c><v>1</v></c></row>
                                      <row><c s="1"><v>42886.041666666</v></c><c><v>2</v></c></row>)"),
                          run(3600)),
                {0, 3600}, {1, 2});
}

TEST(Workbook, FaultsAndLimitsAreNamed) {
  EXPECT_REFUSED(series_of(bytes_of("gauges.xlsx").substr(0, 3000), run(9)), "truncated");
  EXPECT_REFUSED(series_of(workbook(repeated("<a>", 100)), run(9)), "64 levels");
  EXPECT_REFUSED(series_of(workbook(repeated(" ", 2000000)), run(9)), "1 MiB");
  EXPECT_REFUSED(series_of(workbook("", "<!DOCTYPE a [<!ENTITY b \"c\">]>"), run(9)),
                 "document type");
  EXPECT_REFUSED(series_of(workbook(R"(<row r="9999999"/>)"), run(9)), "limit of 1048576");
  EXPECT_REFUSED(series_of(workbook("<row><c><f>1+1</f></c></row>"), run(9)), "no stored result");

  // The first part's entry in the list of contents holds its unpacked size at byte 24.
  std::string swollen = workbook("");
  swollen.replace(swollen.find("PK\1\2") + 24, 4, "\xFF\xFF\xFF\x7F");
  EXPECT_REFUSED(series_of(swollen, run(9)), "unpacks past the limit of 256 MiB");
}

TEST(ForeignFormats, AreNamedWithTheWayToConvertThem) {
  for (const auto& [text, words] : std::map<std::string, std::string>{
           {"[IDT;*DIF*;A;CENT;20220101]\n[WRD]\n5/0:7/0:\n",
            "DIA file; download the record from Waterinfo"},
           {"001AldFSL  LAT=01 00.0N LONG=002 00.0E TMZONE=GMT\n001Ald 2021 6 11 900 910\n",
            "UHSLC"},
           {"[TITLE]\n\n[TIMESERIES]\nA 0:00 1\n", "SWMM"},
           {"<?xml version=\"1.0\"?>\n<a/>\n", "XML"},
           {"<!DOCTYPE html>\n<p>404</p>\n", "failed download"},
           {"Geom Title=a\n", "channel.sections"},
           {"DHI_DFS_ MIKE Zero", "mikeio"},
           {"ZDSS", "HEC-DSSVue"}}) {
    EXPECT_REFUSED(series_of(text, run(9)), words);
  }
}

}  // namespace
}  // namespace halocline
