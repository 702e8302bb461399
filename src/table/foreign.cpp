#include "table/foreign.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "table/words.hpp"

namespace halocline {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view mark;
  std::string_view advice;
};

constexpr std::string_view netcdf = "a NetCDF file, which is read only as a time series";
constexpr std::string_view raster =
    "a raster; sample it along section lines in a GIS, and save section,easting,northing,elevation "
    "as CSV";

/// The file's first bytes.
constexpr auto binary_formats = std::to_array<Signature>({
    {"PK\3\4", "a workbook or a zip archive; save the sheet as CSV, or unpack it"},
    {"\xD0\xCF\x11\xE0", "an old or encrypted Excel workbook; save it as .xlsx or CSV"},
    {"\x1F\x8B", "compressed with gzip; unpack it"},
    {"7z\xBC\xAF", "a 7-Zip archive; unpack it"},
    {"\xFD\x37zXZ", "compressed with xz; unpack it"},
    {"\x89HDF",
     "an HDF5 or NetCDF file, which is read only as a time series; for HEC-RAS, name the .g01 "
     "itself"},
    {"CDF\1", netcdf},
    {"CDF\2", netcdf},
    {"CDF\5", netcdf},
    {"%PDF-", "a PDF document; a text file is needed"},
    {"DHI_DFS_",
     "a MIKE dfs or result file; export it as text, as mikeio.read(FILE).to_dataframe().to_csv() "
     "does in Python"},
    {"ZDSS", "a HEC-DSS file; tabulate the record in HEC-DSSVue, and export it to Excel or CSV"},
    {"\0\0\x27\x0A"sv, "a shapefile; export its points from a GIS as CSV, with their coordinates"},
    {"SQLite format 3", "an SQLite database or a GeoPackage; export the table as CSV"},
    {"II*\0"sv, raster},
    {"MM\0*"sv, raster},
    {"LASF\0"sv, "a LAS point cloud; cut sections from it in a GIS, and save them as CSV"},
    {"GRIB\0"sv, "a GRIB file; take one point from it into NetCDF, as cdo -f nc remapnn does"},
    {"PAR1\x15", "a Parquet file; convert it, as pandas.read_parquet(FILE).to_csv() does"},
    {"MATLAB 5.0", "a MATLAB file; save the values with writetable"},
    {"MATLAB 7.3", "a MATLAB file; save the values with writetable"},
});

constexpr std::string_view swmm =
    "a SWMM input file, whose transects hold no chainage; write them as CSV of x,station,elevation "
    "with x from the conduits' lengths, or copy a time series into a table of its own";
constexpr std::string_view web_page =
    "a web page, as a failed download leaves; download the data again as CSV";
constexpr std::string_view mike_setup =
    "a MIKE set-up file; export the cross-sections' raw data as text, or a time series as CSV";

/// The start of a line, in lower case and without its spaces.
constexpr auto text_formats = std::to_array<Signature>({
    {"[transects]", swmm},
    {"[xsections]", swmm},
    {"[junctions]", swmm},
    {"[timeseries]", swmm},
    {"filetype=crossdef",
     "a D-Flow FM file of cross-section definitions, which holds no chainage; write them as CSV of "
     "x,station,elevation, with x and the shift in level from crsloc.ini"},
    {"filetype=crossloc",
     "a D-Flow FM file of cross-section locations, which holds no shapes; write CSV of "
     "x,station,elevation, with the points from crsdef.ini"},
    {"filetype=extforce", "a D-Flow FM list of forcings; name the .bc file that it points to"},
    {"crdsid'", "a SOBEK profile file; write the sections as CSV of x,station,elevation"},
    {"records-in-table",
     "a Delft3D-FLOW boundary table; copy one table's rows under a header such as "
     "\"time (min),level (m)\""},
    {"[idt;",
     "a Rijkswaterstaat DIA file; download the record from Waterinfo as CSV, or convert it, as "
     "hatyan.read_dia(FILE).to_csv() does in Python"},
    {"<!doctypehtml", web_page},
    {"<html", web_page},
    {"<?xml",
     "an XML file, such as WaterML, Delft-FEWS PI or LandXML; ask its source for CSV or JSON, or "
     "convert it with pandas.read_xml"},
    {"endsect//", mike_setup},
    {"unit100",
     "a MIKE time series saved as text, which gives its units as codes; delete the line that "
     "starts with Unit, and set `units`"},
    {"xllcorner", raster},
    {"xllcenter", raster},
    {"$acadver", "a DXF drawing; export section,easting,northing,elevation as CSV"},
    {"beginstreamnetwork:",
     "a HEC-RAS GIS exchange file; import it into HEC-RAS, and name the .g01 that it saves"},
    {"geomtitle=", "a HEC-RAS geometry, which holds sections; name it in `channel.sections`"},
    {"plantitle=", "a HEC-RAS plan; name its .gNN for sections, or its .uNN for flows"},
    {"projtitle=", "a HEC-RAS project; name its .gNN for sections, or its .uNN for flows"},
    {"dividex-section", "a file of MIKE 11 sections; name it in `channel.sections`"},
    {"endgeneral",
     "a Flood Modeller network, of which only the sections are read; copy a boundary's rows into "
     "a table of their own"},
    {"[forcing]", "a D-Flow FM boundary file, which is read only as a time series"},
});

bool is_uhslc_header(std::string_view line) {
  return line.find("lat=") != std::string_view::npos &&
         line.find("tmzone=") != std::string_view::npos;
}

}  // namespace

void refuse_known_binary(std::string_view name, std::string_view bytes) {
  for (const auto& [mark, advice] : binary_formats) {
    if (bytes.starts_with(mark)) refuse(name, 0, "this is " + std::string(advice));
  }
}

void refuse_known_text(const Text& text) {
  const auto name_it = [&](std::string_view advice) {
    refuse(text.name, 0, "this is " + std::string(advice));
  };
  if (text.name.ends_with(".xns11") || text.name.ends_with(".nwk11")) name_it(mike_setup);
  for (words::Lines lines(text.content); !lines.done() && lines.number() < 2000;) {
    std::string line = words::lower(words::trim(lines.next()).substr(0, 120));
    if (line.empty() || line.starts_with('#')) continue;
    std::erase_if(line, [](char c) { return c == ' ' || c == '\t'; });
    if (is_uhslc_header(line)) {
      name_it(
          "a UHSLC sea-level file in fixed columns; download the same station as CSV or NetCDF, "
          "which are both read");
    }
    if (lines.number() == 1 && (line.starts_with("{\"") || line.starts_with("[{") || line == "{")) {
      name_it("a JSON file, which is read only as a time series; save the values as CSV");
    }
    if (words::is_digit(line[0])) continue;
    for (const auto& [mark, advice] : text_formats) {
      if (line.starts_with(mark)) name_it(advice);
    }
  }
}

}  // namespace halocline
