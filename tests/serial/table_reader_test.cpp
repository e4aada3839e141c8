#include "base/text/table_reader.hpp"

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text/text_file.hpp"
#include "support/problems.hpp"

namespace szego::test {
namespace {

std::vector<Complex> points_of(const std::string& bytes, TableKind kind = TableKind::points) {
  return parse_table(decode_text(bytes, "p.csv"), kind, "p.csv").points();
}

std::string utf16(std::string_view ascii, bool little_endian) {
  std::string bytes = little_endian ? "\xFF\xFE" : "\xFE\xFF";
  for (const char c : ascii) bytes += little_endian ? std::string{c, '\0'} : std::string{'\0', c};
  return bytes;
}

TEST(TableReader, EveryDialectGivesTheSameNumbers) {
  const std::vector<std::string> files{
      "1.5,-2\n0.25,300\n",
      "x;y\n1,5;-2\n0,25;300",
      "X\tY\r\n1.5\t-2\r\n0.25\t300\r\n",
      "   1.5   -2\n  .25  3e2\n",
      "\xEF\xBB\xBFx,y\n1.5,-2\n0.25,300\n",
      utf16("x\ty\r\n1.5\t-2\r\n0.25\t300\r\n", true),
      utf16("1.5,-2\n0.25,300\n", false),
      "Pr\374fung in \xB5m\nx;y\n1,5;-2\n0,25;300\n",
      "Measured outline, run 3\n\nx (mm),y (mm)\n# first\n1.5,-2\n\n,\n% second\n0.25,300\n",
      "label,Y,weight,X\na,-2,7,1.5\nb,300,8,0.25\n",
      "1.5,-2,9\n0.25,300,9\n",
      "x,y\n１．５,－２\n0.25,300\n",
      "Run 3\n1.5 -2\n0.25 300\n",
      " 1.5D+00 -2.0D+00\n 2.5d-01  3.0D+02\n",
      "# x y\n1.500000000000000000e+00 -2.000000000000000000e+00\n2.500000000000000000e-01 3.0e+02\n",
      "\"x\",\"y\"\n\"1,5\",\"-2\"\n\"0,25\",\"300\"\n",
      "y,x\nmm,mm\n-2,1.5\n300,0.25\n",
      "Run 3\ny x\n[m] [m]\n-2 1.5\n300 0.25\n",
      ",x,y\n0,1.5,−2\n1,0.25,+300\n",
  };
  for (const std::string& file : files)
    EXPECT_THAT(points_of(file), ElementsAre(Complex(1.5, -2), Complex(0.25, 300))) << file;
}

TEST(TableReader, FindsTheColumnsOfData) {
  for (const std::string header : {"Value,T", "T,theta", "T (K),t", "temperature,Angle"}) {
    EXPECT_THAT(points_of(header + "\n5,0\n6,1\n", TableKind::data),
                ElementsAre(Complex(0, 5), Complex(1, 6)))
        << header;
  }
  EXPECT_THAT(points_of("theta,T\n0,5\n1,6\n", TableKind::data), ElementsAre(Complex(0, 5), Complex(1, 6)));
}

TEST(TableReader, ReadsARowOfUnitsUnderTheHeader) {
  const NumberTable circles = parse_table("radius;xc;yc\nmm;mm;mm\n0,5;1;2\n", TableKind::circles, "p.csv");
  EXPECT_THAT(circles.points(), ElementsAre(Complex(1, 2)));
  EXPECT_THAT(circles.radii, ElementsAre(0.5));
  EXPECT_THAT(points_of("value,theta\nK,deg\n5,0\n6,180\n", TableKind::data),
              ElementsAre(Complex(0, 5), Complex(pi, 6)));
}

TEST(TableReader, NamesTheLineOfWhatItWillNotGuess) {
  const std::vector<std::pair<std::string, std::string>> files{
      {"x,y\n1,2\n3,oops\n", "p.csv:3: 'oops'"},
      {"x,y\nn/a,2\n3,4\n", "p.csv:2: expected two numbers"},
      {"#VALUE!,0.5\n3,4\n", "p.csv:1: expected two numbers"},
      {"about 1,0.5\n3,4\n", "p.csv:1: expected two numbers"},
      {",0,1\n0,0.5,0.6\n", "p.csv:1: these look like numbers of columns"},
      {"x,y\n1,2\n3\n", "p.csv:3: expected two numbers"},
      {"1,2\nnan,4\n", "p.csv:2: 'nan'"},
      {"1,5,2,5\n3,5,4,25\n", "p.csv:1: the commas may be decimal marks"},
      {"x;y\n1,5;2\n1.234;2\n", "p.csv:3: '1.234'"},
      {"1 0.5 0.6\n2 0.7 0.8\n3 0.9 0.1\n", "p.csv:1: the first column looks like a row number"},
      {"a,b,c\n0.5,2,3\n", "p.csv:1: of the 3 columns"},
      {"", "no row with two numbers"},
      {std::string("PK\x03\x04") + "zip", "spreadsheet"},
  };
  for (const auto& file : files)
    EXPECT_THAT(error_of([&] { points_of(file.first); }), HasSubstr(file.second));
}

}  // namespace
}  // namespace szego::test
