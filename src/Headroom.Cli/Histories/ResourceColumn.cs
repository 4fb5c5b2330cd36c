using Headroom.Core.Values;

namespace Headroom.Cli.Histories;

/// <summary>Where a resource's amount comes from: the product of some columns and a factor, which is the unit.</summary>
internal sealed record ResourceColumn(string Resource, IReadOnlyList<string> Columns, Amount Factor)
{
    /// <summary>Reads <c>cpu</c>, <c>memory=mem_mib:Mi</c>, <c>gpu=cards*share:m</c> or <c>pods=1</c>.</summary>
    public static ResourceColumn Parse(string flag)
    {
        var (resource, source) = flag.Split('=', 2) is [var name, var given] ? (name, given) : (flag, flag);
        if (resource.Length == 0 || source.Length == 0)
        {
            throw new CommandException($"--resource {flag} must be RESOURCE=COLUMN, or RESOURCE=COLUMN:UNIT.", ExitCode.Usage);
        }

        if (char.IsAsciiDigit(source[0]) && TryParse(source) is { } constant)
        {
            return new(resource, [], constant);
        }

        var colon = source.LastIndexOf(':');
        var unit = colon > 0 ? TryParseUnit(source[(colon + 1)..]) : null;
        return new(resource, (unit is null ? source : source[..colon]).Split('*', StringSplitOptions.TrimEntries), unit ?? Amount.One);
    }

    /// <summary>The factor times the columns' values, rounded up to nine places as every amount is.</summary>
    public Amount Of(IEnumerable<Amount> values) => values.Aggregate(Factor, (product, value) =>
    {
        var size = new Limit(Amount.Max(product, -product)).Times(Amount.Max(value, -value)).Amount!.Value;
        return product.IsNegative == value.IsNegative ? size : -size;
    });

    // A factor such as 3600, or a suffix such as Mi, which stands for one of it.
    private static Amount? TryParseUnit(string text) =>
        text is [var first, ..] ? TryParse(char.IsAsciiDigit(first) ? text : $"1{text}") : null;

    private static Amount? TryParse(string text)
    {
        try
        {
            return TypedNumbers.ReadAmount(text, "resource");
        }
        catch (RefusedException)
        {
            return null;
        }
    }
}
