using System.Reflection;
using System.Text;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Stores;
using NodaTime;

namespace Headroom.Tests.Stores;

public class ShortFormTests
{
    private static readonly Instant Noon = Instant.FromUtc(2026, 1, 1, 12, 0);
    private static readonly Counter Counter = new(new("cpu"), new(Amount.Parse("1.5"), default), null);
    private static readonly Bucket Bucket = new("cpu", Noon, Labels.None, Amount.Of(-2), Amount.Largest * 3);
    private static readonly ScopeCounters Plain = new() { All = [Counter, Counter with { Window = new(Noon, Times.Latest) }], Buckets = [Bucket] };

    [Fact]
    public void Plain_counters_are_stored_short() => Assert.Equal(
        """[[["cpu","1.5"],["cpu","1.5",1767268800000000,221845392000000000]],[["cpu",1767268800000000,-2,"27670116110564327421"]]]""",
        Encoding.UTF8.GetString(RecordJson.Write(Plain, typeof(ScopeCounters))));

    [Fact]
    public void All_counters_come_back_as_they_were_stored()
    {
        Counter[] counters =
        [
            Counter with { Key = new("cpu", Per: ["zone"]) },
            Counter with { Key = new("cpu", Selector.Of([new("zone", SelectorOperator.In, ["a"])])) },
            Counter with { Count = new(Amount.One, Amount.One) },
            Counter with { Count = new() { Alerted = true } },
            Counter with { Count = new() { OverSince = Noon } },
            Counter with { Generation = 1 },
            Counter with { Recount = new(RecountStep.AddClaims, "a") },
            Counter with { Compared = new(Limit.Unlimited, Limit.Unlimited, "a") },
        ];
        ScopeCounters[] samples =
        [
            ScopeCounters.Empty, Plain, Plain with { Waiting = 1 }, Plain with { Claims = 1 }, Plain with { PolicyCounts = Map<PolicyCount>.Empty },
            Plain with { Buckets = [Bucket with { Labels = Labels.None.With("zone", "a") }, Bucket with { Last = Noon + Times.Tick }, Bucket] },
            Plain with { Buckets = [Bucket with { IsCrowded = true }] },
            .. counters.Select(counter => Plain with { All = [counter, Counter] }),
        ];

        Assert.All(samples, counters => Assert.Equal(counters, RecordJson.Read(RecordJson.Write(counters, typeof(ScopeCounters)), typeof(ScopeCounters))));
    }

    [Theory]
    [InlineData(typeof(ScopeCounters), "All Buckets Claims PolicyCounts Waiting")]
    [InlineData(typeof(Counter), "Compared Count Generation Key Recount Window")]
    [InlineData(typeof(LimitKey), "Per Resource Selector")]
    [InlineData(typeof(Bucket), "IsCrowded Labels Lag Last Series Start Sum")]
    public void The_short_form_knows_of_every_property(Type type, string known) => Assert.Equal(
        known.Split(' '),
        type.GetProperties(BindingFlags.Public | BindingFlags.Instance).Where(each => each.CanWrite).Select(each => each.Name).Order());
}
