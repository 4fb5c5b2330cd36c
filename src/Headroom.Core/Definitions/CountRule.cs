using System.Numerics;
using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

/// <summary>What using one resource adds to another, which is counted from it.</summary>
/// <param name="Source">The resource that is used.</param>
/// <param name="Weight">What each unit adds. Null adds what the usage costs.</param>
/// <param name="Unit">The amount that the weight is for.</param>
/// <param name="Selector">Which claims and usage count.</param>
/// <param name="IsHourly">The source is an allocation, and the weight is for each hour that it is granted.</param>
public sealed record CountRule(string Source, Amount? Weight, Amount Unit, Selector? Selector, bool IsHourly)
{
    public bool Matches(Map<string> labels) => Selector?.Matches(labels) ?? true;

    /// <summary>Finer digits round away from zero, so a correction takes back exactly what its usage added.</summary>
    public Amount Weigh(Amount amount)
    {
        var size = ((BigInteger.Abs(amount.Nanos) * Weight!.Value.Nanos) + Unit.Nanos - 1) / Unit.Nanos;
        return Amount.Nearest(amount.IsNegative ? -size : size);
    }

    /// <summary>Refuses a rule that does not fit its source.</summary>
    internal void Check(Resource counted, Resource? source, string field)
    {
        void Refuse(bool faulty, string part, string fault) => Invalid.ThrowIf(faulty, $"{field}.{part}", $"in {counted.Name}, {fault}");

        Refuse(source is null, "resource", $"the source {Source} is not registered");
        Refuse(source!.IsCounted, "resource", $"the source {Source} is itself counted from others");
        Refuse(source.Type == ResourceType.Feature || source.IsProjects, "resource", $"the source {Source} is neither claimed nor used");
        Refuse(source.IsMetered && IsHourly, "per", $"the source {Source} is metered, and counts by amount alone");
        Refuse(!source.IsMetered && Weight is null, "weight", $"the source {Source} is an allocation, which needs a number");
        Refuse(!source.IsMetered && !IsHourly, "per", $"the source {Source} is an allocation, which counts per hour");
        var unknown = Selector?.Keys.Except(source.Dimensions).Except(counted.Dimensions).FirstOrDefault();
        Refuse(unknown is not null, "selector", $"{Names.Quote(unknown)} is a dimension neither of it nor of {Source}");
    }
}
