using Headroom.Engine.Billing;
using NodaTime;

namespace Headroom.WebConsole.Layout;

/// <summary>Any component: it knows the visit, and words figures and times for it.</summary>
public abstract class Part : ComponentBase
{
    [Inject]
    public Visit Visit { get; set; } = null!;

    /// <summary>What people call a resource.</summary>
    protected string NameOf(string resource) => Visit.Resources.GetValueOrDefault(resource)?.Description switch
    {
        { Length: > 0 and <= 32 } description => description,
        _ => resource == "projects" ? "Projects" : resource,
    };

    protected string? UnitOf(string resource) => Visit.Resources.GetValueOrDefault(resource)?.Unit;

    protected string Figure(Quantity amount, string resource) => Wording.Figure(amount, UnitOf(resource));

    /// <summary>A figure that is followed by another in the same unit, as in "6 of 8 cores". A size keeps its own.</summary>
    protected string Bare(Quantity amount, string resource) =>
        Units.IsSize(UnitOf(resource)) ? Figure(amount, resource) : Wording.Figure(amount, null);

    protected string Cash(Quantity sum) => Sums.Cents(sum, Visit.Settings.CurrencySymbol);

    protected string Day(DateTimeOffset time) => Local(time, Local(time, "yyyy") == Local(Visit.Now, "yyyy") ? "d MMM" : "d MMM yyyy");

    protected string Moment(DateTimeOffset time) => $"{Day(time)}, {Local(time, "HH:mm")}";

    protected string Relative(DateTimeOffset time) => Wording.Relative(time - Visit.Now);

    protected string Local(DateTimeOffset time, string pattern) =>
        Instant.FromDateTimeOffset(time).InZone(Visit.Zone).LocalDateTime.ToString(pattern, CultureInfo.InvariantCulture);
}
