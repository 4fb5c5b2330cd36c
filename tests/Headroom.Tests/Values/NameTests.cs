using System.Text;
using CsCheck;
using Headroom.Core.Values;

namespace Headroom.Tests.Values;

public class NameTests
{
    private static readonly Gen<string> Text = Gen
        .OneOf(Gen.Int[0, 0xFF], Gen.Int[0x2000, 0x2070], Gen.Int[0xE000, 0xFFFF], Gen.Int[0x10000, 0x10FFFF], Gen.Char[".$~"].Select(mark => (int)mark))
        .Array[1, 6].Select(points => string.Concat(points.Select(char.ConvertFromUtf32)));

    [Theory]
    [InlineData("a b:c", "a~20b~3Ac")]
    [InlineData("$a$", "~24a$")]
    [InlineData("..", "~2E~2E")]
    [InlineData("~/\u200d", "~7E~2F~E2~80~8D")]
    [InlineData("auth0|müller𠮷", "auth0|müller𠮷")]
    public void Only_what_cannot_stand_in_a_segment_is_escaped(string text, string segment) => Assert.Equal(segment, ScopeNames.Escape(text));

    [Fact]
    public void Any_text_escapes_to_an_organizations_name_and_back() => Text.Sample(text =>
    {
        var segment = ScopeNames.Escape(text);
        Assert.True(ScopePath.TryParse(segment)?.IsOrganization);
        Assert.Equal(text, ScopeNames.Unescape(segment));
        Assert.Equal(segment == text, ScopePath.TryParse(text) is { IsOrganization: true } && !text.Contains('~'));
    }, iter: 5000);

    [Fact]
    public void Keys_sort_as_their_bytes_do() => Gen.Select(Text, Text).Sample((left, right) =>
        Math.Sign(KeyOrder.Compare(left, right)) == Math.Sign(Encoding.UTF8.GetBytes(left).AsSpan().SequenceCompareTo(Encoding.UTF8.GetBytes(right))),
        iter: 5000);

    [Fact]
    public void No_name_holds_a_separator_or_anything_unseen()
    {
        string[] unfit =
            ["", ".", "..", "a/b", "a\\b", "a%b", "a b", "a\u00a0", "a\n", "a\u007f", "a\u0085", "a\u202e", "a\U000E0041", "a\ud800", "\U0010FFFF"];

        Assert.All(unfit, text => Assert.False(ScopePath.TryParse(text) is not null || Names.IsWideId(text)));
        Assert.All(["$shared", "a:$b", "a::b", "a:..", new string('é', 129)], text => Assert.Null(ScopePath.TryParse(text)));
    }
}
