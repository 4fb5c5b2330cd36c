using System.Text;

namespace Headroom.Core.Values;

/// <summary>A scope's name: <c>acme</c> is an organization, and <c>acme:web</c> a project in it. A name is no identity.</summary>
public readonly record struct ScopePath
{
    public const int MaxDepth = 8;
    private const int MaxSegment = 128;

    // As long as the longest path in ASCII. A path is part of keys, and PostgreSQL indexes none above 2,700 bytes.
    private const int MaxBytes = (MaxDepth * (MaxSegment + 1)) - 1;

    private ScopePath(string text) => Text = text;

    public string Text { get; }

    /// <summary>1 for an organization.</summary>
    public int Depth => Text.AsSpan().Count(':') + 1;

    public bool IsOrganization => !Text.Contains(':', StringComparison.Ordinal);

    public ScopePath Organization => Text.IndexOf(':', StringComparison.Ordinal) is var end and >= 0 ? new(Text[..end]) : this;

    public ScopePath? Parent => Text.LastIndexOf(':') is var end and >= 0 ? new ScopePath(Text[..end]) : null;

    public string Leaf => Text[(Text.LastIndexOf(':') + 1)..];

    public static ScopePath? TryParse(string? text)
    {
        var depth = 0;
        foreach (var range in text.AsSpan().Split(':'))
        {
            var segment = text.AsSpan()[range];
            if (++depth > MaxDepth || !Names.IsWide(segment, MaxSegment) || segment[0] == '$')
            {
                return null;
            }
        }

        return text is null || Encoding.UTF8.GetByteCount(text) > MaxBytes ? null : new ScopePath(text);
    }

    public static ScopePath Parse(string? text, string field = "scope") => TryParse(text) ?? throw Refusal.Invalid(
        field,
        $"{Names.Quote(text)} must be up to {MaxDepth} segments joined by colons, and up to {MaxBytes} bytes. A segment has "
        + $"1 to {MaxSegment} characters, without {Names.NotInWideIds}; it is neither . nor .., and does not begin with $").AsException();

    /// <summary>True for the scope itself too.</summary>
    public bool Contains(ScopePath other) =>
        other.Text.StartsWith(Text, StringComparison.Ordinal) && (other.Text.Length == Text.Length || other.Text[Text.Length] == ':');

    public override string ToString() => Text;
}
