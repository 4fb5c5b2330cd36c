using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

/// <summary>Reads what a person wrote as an amount of one resource, and notes it if it was probably meant otherwise.</summary>
internal static class TypedAmounts
{
    public static Amount ReadAmount(this Platform platform, Resource resource, Quantity typed, string field)
    {
        var amount = IsMoney(resource) ? TypedNumbers.ReadDecimal(typed.Text, field) : TypedNumbers.ReadAmount(typed.Text, field);
        platform.Doubt(DoubtfulAmounts.Find(resource, typed.Text, field));
        return amount;
    }

    /// <summary>For a feature, it is true or false.</summary>
    public static Limit ReadLimit(this Platform platform, Resource resource, Quantity typed, string field)
    {
        var limit = (resource.Type, typed.Text) switch
        {
            (ResourceType.Feature, "true" or "True" or "TRUE") => new(Amount.One),
            (ResourceType.Feature, "false" or "False" or "FALSE") => Limit.Zero,
            (ResourceType.Feature, _) =>
                throw Refusal.Invalid(field, $"must be true or false for a feature, not {Names.Quote(typed.Text)}").AsException(),
            _ => TypedNumbers.ReadLimit(typed.Text, field, IsMoney(resource)),
        };
        platform.Doubt(DoubtfulAmounts.Find(resource, typed.Text, field));
        return limit;
    }

    private static bool IsMoney(Resource resource) => resource.IsMoney || Units.IsMoney(resource.Unit);
}
