using System.Text;
using Headroom.Cli.Csv;
using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Values;
using Headroom.Engine.Files;

namespace Headroom.Cli.Tests;

public sealed class CsvTests
{
    private const string Clean = "name,cpu cores\nZoë,1.5\n\"a \"\"b\"\", c\",2\n";

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("windows-1252", false)]
    public void Any_common_encoding_reads_the_same(string name, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        AssertIsClean([.. marked ? encoding.Preamble : [], .. encoding.GetBytes(Clean)]);
    }

    [Theory]
    [InlineData("windows-1251", "Москва")]
    [InlineData("gbk", "北京机房")]
    public void Another_code_page_is_refused_until_it_is_named(string name, string word)
    {
        var encoding = TextFiles.EncodingNamed(name)!;
        var bytes = encoding.GetBytes($"a,b\n1,x\n{word},y\n");
        AssertRefused(() => CsvFile.Read(bytes, ["a"]), "line 3: the text is neither UTF-8 nor Windows-1252");
        Assert.Equal(word, CsvFile.Read(bytes, ["a"], encoding: encoding)["a"][1].Text);
    }

    [Fact]
    public void One_stray_byte_does_not_turn_UTF8_into_another_encoding() =>
        AssertRefused(() => TextFiles.Decode([.. "Zoë\nnext"u8, 0xa0, .. "\n"u8]), "line 2: there is a byte that is not utf-8");

    [Theory]
    [InlineData("„Gruß“")]
    [InlineData("«\u00a0Été\u00a0» — ação, þýða, pääjäärä")]
    [InlineData("————————")]
    public void Western_text_is_never_taken_for_anything_else(string text) =>
        Assert.Equal(text, TextFiles.Decode(TextFiles.EncodingNamed("windows-1252")!.GetBytes(text)));

    [Theory]
    [InlineData("name,cpu cores\r\nZoë,1.5\r\n\"a \"\"b\"\", c\",2")]
    [InlineData("name,cpu cores\rZoë,1.5\r\"a \"\"b\"\", c\",2\r")]
    [InlineData("\n,\nname,cpu cores\n\nZoë,1.5\n,\n  \n\"a \"\"b\"\", c\",2\n\n")]
    [InlineData("Usage, by name, of 19\" racks\n\nNAME,CPU_Cores\nZoë,1.5\n\"a \"\"b\"\", c\",2\n")]
    [InlineData("sep=;\nname;cpu cores;;\nZoë;1,5;;\n\"a \"\"b\"\", c\";2;;\n")]
    [InlineData("cpu cores\tmore\tname\n1.5\t\tZoë\n2\t\ta \"b\", c\n")]
    [InlineData("\"name\", \"cpu cores\"\n Zoë , \"1.5\"\nname,cpu cores\n\"a \"\"b\"\", c\", 2\n")]
    public void Layout_does_not_change_what_a_file_says(string text) => AssertIsClean(Encoding.UTF8.GetBytes(text));

    [Fact]
    public void Rows_know_their_line_past_titles_empty_rows_and_line_breaks_in_cells() =>
        Assert.Equal([3, 4, 7], Read("Title\r\na,b\r\n1,2\r\n1,\"x\r\ny\"\r\n\r\n1,2\r\n").Lines);

    [Theory]
    [InlineData("a,b\n1,2\n1,5,2\n", "line 3: the header has 2 cells, but this row has 3")]
    [InlineData("a,b\n1,2\n1\n", "line 3: the header has 2 cells, but this row has 1")]
    [InlineData("a,b\n1,19\" rack\n2,21\" rack\n", "line 2: a quote is left open")]
    [InlineData("a,b\n1,\"open\n2,x\n", "line 2: a quote is left open")]
    [InlineData("a,b,a\n1,2,3\n", "line 1: columns 1 and 3 are both called \"a\"")]
    [InlineData("Title\na;c\n1;2\n", "line 2: there is no column \"b\"; the header has \"a\", \"c\"")]
    [InlineData("", "the file has no header")]
    [InlineData("PK\u0003\u0004", "workbook")]
    public void A_broken_file_is_refused_with_line_and_cause(string text, string message) => AssertRefused(() => Read(text), message);

    [Theory]
    [InlineData(',', "1.234|5", null, "1.234|5")]
    [InlineData(',', "1,234.5|1,234", null, "1234.5|1234")]
    [InlineData(';', "1.234|0,5", null, "1234|0.5")]
    [InlineData(';', "1,234|0,500", null, "1.234|0.5")]
    [InlineData(';', "1.234|0.5", null, "1.234|0.5")]
    [InlineData(';', "1.234.567|1.000", null, "1234567|1000")]
    [InlineData(';', "1\u00a0234,5|-2|1,5Ki|2,5E+03|8 GB", null, "1234.5|-2|1536|2500|8000000000")]
    [InlineData(';', "(1.234,5)|2,25-|１２，５|NULL|-", null, "-1234.5|-2.25|12.5||")]
    [InlineData(';', "50K|2,000,000", null, "50000|2000000")]
    [InlineData(';', "1'234.5", null, "1234.5")]
    [InlineData(';', "1,234", DecimalMark.Comma, "1.234")]
    [InlineData(';', "1,234", DecimalMark.Point, "1234")]
    public void One_clear_number_or_a_flag_settles_the_decimal_mark(char separator, string cells, DecimalMark? mark, string expected) =>
        Assert.Equal(expected, Numbers(separator, cells, mark));

    [Theory]
    [InlineData(';', "7|1,234", "line 3, column a: \"1,234\" could be 1234 (--decimal point) or 1.234 (--decimal comma)")]
    [InlineData(',', "1,234", "could be 1234")]
    [InlineData(';', "1.5|2,5", "line 3, column a: \"2,5\" is written another way than \"1.5\" on line 2")]
    [InlineData(';', "1,23,4", "is not an amount")]
    [InlineData(';', "(-2)", "is not an amount")]
    [InlineData(';', "1 2", "is not an amount")]
    [InlineData(',', "50%", "is not an amount")]
    public void A_number_with_two_meanings_or_none_is_refused(char separator, string cells, string message) =>
        AssertRefused(() => Numbers(separator, cells, null), message);

    [Theory]
    [InlineData("2026-02-13T09:30:00Z")]
    [InlineData("2026-02-13t10:30:00.000+01:00")]
    [InlineData("2026-02-13 04:30:00-05")]
    [InlineData("2026-02-13 09:30:00 +0000 UTC")]
    [InlineData("2026/2/13 9:30")]
    [InlineData("20260213T093000Z")]
    [InlineData("13.02.2026 09:30")]
    [InlineData("13/02/2026 09:30:00")]
    [InlineData("2/13/26 9:30 AM")]
    [InlineData("13-Feb-26 09:30")]
    [InlineData("February 13th, 2026 at 9:30 a.m.")]
    [InlineData("Fri, 13 Feb 2026 09:30:00 GMT")]
    [InlineData("1770975000")]
    [InlineData("1770975000000")]
    public void Common_spellings_of_a_time_read_the_same(string text) => Assert.Equal("2026-02-13T09:30:00Z", TimesOf(text, new()));

    [Theory]
    [InlineData("01/02/2026|13/02/2026", null, "2026-02-01T00:00:00Z|2026-02-13T00:00:00Z")]
    [InlineData("01/02/2026 12:00 AM|02/13/2026 12:00 PM", null, "2026-01-02T00:00:00Z|2026-02-13T12:00:00Z")]
    [InlineData("01.02.2026", null, "2026-02-01T00:00:00Z")]
    [InlineData("20260201|20260213", null, "2026-02-01T00:00:00Z|2026-02-13T00:00:00Z")]
    [InlineData("0|46000.5", null, "1970-01-01T00:00:00Z|1970-01-01T12:46:40.5Z")]
    [InlineData("01/02/2026", DateStyle.Mdy, "2026-01-02T00:00:00Z")]
    [InlineData("46066,3958333", DateStyle.Spreadsheet, "2026-02-13T09:30:00Z")]
    public void One_clear_date_or_a_flag_settles_the_rest(string cells, DateStyle? style, string expected) =>
        Assert.Equal(expected, TimesOf(cells, new(Dates: style)));

    [Theory]
    [InlineData("03/03/2026|01/02/2026", "line 3, column a: \"01/02/2026\" could be 1 February 2026 (--dates dmy) or 2 January 2026 (--dates mdy)")]
    [InlineData("13/02/26", "(--dates ymd)")]
    [InlineData("46066", "could be 1 January 1970 (--dates seconds) or 13 February 2026 (--dates spreadsheet)")]
    [InlineData("13/02/2026|02/13/2026", "is written another way than \"13/02/2026\" on line 2")]
    [InlineData("1770975000|1770975000000", "is written another way")]
    [InlineData("1770975000|2026-02-13", "is not a number")]
    [InlineData("2026-02-30", "is not a time")]
    [InlineData("2026-02-13 09:30 CET", "is not a time")]
    [InlineData("0001-01-01", "is not between the years")]
    [InlineData("2026-10-25 02:30", "occurred twice in Europe/Berlin")]
    [InlineData("2026-03-29 02:30", "did not occur")]
    public void A_time_with_two_meanings_or_none_is_refused(string cells, string message) =>
        AssertRefused(() => TimesOf(cells, new(Zone: Times.Zone("Europe/Berlin"))), message);

    [Fact]
    public void Mangled_text_is_read_or_refused_and_never_crashes()
    {
        string[] pieces =
        [
            "2026", "0000", "9999", "13", "1", "00", "-", "/", ".", ",", ";", ":", " ", "\"", "\n", "\r", "T", "Z", "+", "+17",
            "Feb", "e", "Gi", "09:30", "2026-02-13 ",
        ];
        var random = new Random(11);
        var texts = Enumerable.Range(0, 4000).Select(_ => string.Concat(random.GetItems(pieces, random.Next(9))));
        foreach (var text in texts.Append("2026-02-13 09:30+17"))
        {
            Action[] readers = [() => Read($"a,b\n{text}"), () => Read(text), () => Numbers(';', text, null), () => TimesOf(text, new())];
            Assert.All(readers.Select(Record.Exception), fault => Assert.True(fault is null or RefusedException, $"{text}: {fault}"));
        }
    }

    private static CsvFile Read(string text) => CsvFile.Read(Encoding.UTF8.GetBytes(text), ["a", "b"]);

    private static CsvFile Column(char separator, string cells) =>
        Read($"a{separator}b\n" + string.Concat(cells.Split('|').Select(cell => $"\"{cell}\"{separator}\n")));

    private static string Numbers(char separator, string cells, DecimalMark? mark)
    {
        var file = Column(separator, cells);
        return string.Join('|', CsvNumbers.Read(file, file["a"], mark));
    }

    private static string TimesOf(string cells, CsvDialect dialect)
    {
        var file = Column(',', cells);
        return string.Join('|', CsvTimes.Read(file, file["a"], dialect).Values.Select(time => time?.Show()));
    }

    private static void AssertIsClean(byte[] bytes)
    {
        var file = CsvFile.Read(bytes, ["name", "cpu cores"]);
        Assert.Equal(["Zoë", "a \"b\", c"], file["name"].Select(cell => cell.Text));
        Assert.Equal("1.5|2", string.Join('|', CsvNumbers.Read(file, file["cpu cores"], null)));
    }

    private static void AssertRefused(Func<object> read, string message) =>
        Assert.Contains(message, Assert.Throws<RefusedException>(read).Message, StringComparison.Ordinal);
}
