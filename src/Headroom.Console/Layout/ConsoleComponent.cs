using Headroom.Engine.Billing;
using NodaTime;

namespace Headroom.WebConsole.Layout;

/// <summary>The base of all components. It gives access to the current request, and formats amounts and times.</summary>
public abstract class ConsoleComponent : ComponentBase
{
    [Inject]
    public PageContext PageContext { get; set; } = null!;

    /// <summary>A resource's display name.</summary>
    protected string NameOf(string resource) => PageContext.Resources.GetValueOrDefault(resource)?.Description switch
    {
        { Length: > 0 and <= 32 } description => description,
        _ => resource == "projects" ? "Projects" : resource,
    };

    protected string? UnitOf(string resource) => PageContext.Resources.GetValueOrDefault(resource)?.Unit;

    protected string Figure(Quantity amount, string resource) =>
        IsMoney(resource) && !amount.IsUnlimited ? FormatMoney(amount) : DisplayText.Figure(amount, UnitOf(resource));

    /// <summary>Formats an amount without its unit, as the 6 in "6 of 8 cores". A size and money keep theirs.</summary>
    protected string FigureWithoutUnit(Quantity amount, string resource) =>
        Units.IsSize(UnitOf(resource)) || IsMoney(resource) ? Figure(amount, resource) : DisplayText.Figure(amount, null);

    protected bool IsMoney(string resource) => UnitOf(resource) == PageContext.Settings.Currency;

    protected string FormatMoney(Quantity sum) => Sums.Cents(sum, PageContext.Settings.CurrencySymbol);

    protected string Day(DateTimeOffset time) =>
        Local(time, Local(time, "yyyy") == Local(PageContext.Now, "yyyy") ? "d MMM" : "d MMM yyyy");

    protected string FormatTime(DateTimeOffset time) => $"{Day(time)}, {Local(time, "HH:mm")}";

    protected string Relative(DateTimeOffset time) => DisplayText.Relative(time - PageContext.Now);

    protected string Local(DateTimeOffset time, string pattern) =>
        Instant.FromDateTimeOffset(time).InZone(PageContext.Zone).LocalDateTime.ToString(pattern, CultureInfo.InvariantCulture);
}
