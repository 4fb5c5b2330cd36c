using System.Text.RegularExpressions;
using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

/// <summary>Amounts that are valid, but that a person probably meant otherwise: <c>5m</c> is 0.005 and <c>5B</c> is 5.</summary>
public static partial class DoubtfulAmounts
{
    /// <summary>The question to put to whoever typed it, or null if there is none. The text is a valid amount.</summary>
    public static Refusal? Find(Resource resource, string? text, string field)
    {
        if (Suffixed().Match(text?.Trim() ?? "") is not { Success: true, Groups: var parts })
        {
            return null;
        }

        var (typed, digits, isSize) = (parts[0].Value, parts["digits"].Value, Units.IsSize(resource.Unit));
        var (meaning, likely, scale) = parts["suffix"].Value switch
        {
            "m" when isSize || !Processor().IsMatch($"{resource.Name} {resource.Unit}") => ("m stands for thousandths", "M", "million"),
            "B" when !isSize && resource.Unit is not null => ("B stands for bytes", "G", "billion"),
            _ => default,
        };
        if (meaning is null || TypedNumbers.ReadAmount(typed, field) is not { IsZero: false } amount)
        {
            return null;
        }

        return Refusal.Invalid(
            field,
            $"{Names.Quote(typed)} means {amount} {resource.Unit ?? resource.Name}, since {meaning}. Did you mean {digits} {scale}? "
            + $"Then write {digits}{likely}. If not, write {amount}");
    }

    [GeneratedRegex(@"^(?<digits>[0-9][0-9.,]*) ?(?<suffix>[mB])\z")]
    private static partial Regex Suffixed();

    // Processors are what people do count in thousandths. They are told by a word in the resource's name or unit.
    [GeneratedRegex(@"([cgt]pu|(?<![a-z])v?(core|processor))s?(?![a-z])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Processor();
}
