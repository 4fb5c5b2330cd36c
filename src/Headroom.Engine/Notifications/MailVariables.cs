using System.Globalization;
using Headroom.Core.Alerts;
using Headroom.Core.Calendar;
using Headroom.Core.Scopes;
using Headroom.Core.Statements;
using Headroom.Core.Values;
using Headroom.Engine.Billing;
using NodaTime.Text;

namespace Headroom.Engine.Notifications;

/// <summary>
/// The variables of a template, formatted for display: money in cents, amounts in their unit, and times in the organization's zone.
/// </summary>
internal static class MailVariables
{
    /// <summary>The properties of each of <c>lines</c>.</summary>
    public static IReadOnlyList<string> OfLine { get; } = ["resource", "quantity", "cost"];

    /// <summary>Every variable of this type of mail is present, and is null if the alert has no value for it.</summary>
    public static Dictionary<string, object?> Of(Platform platform, MailType kind, MailPayload payload, Statement? statement)
    {
        var (alert, zone) = (payload.Alert, Times.Zone(payload.TimeZone));
        Dictionary<string, object?> variables = new()
        {
            ["account"] = Liquid.OneLine(payload.Account),
            ["organization"] = alert.Scope.Organization.Text,
            ["scope"] = alert.Scope.Text,
            ["time"] = Show(alert.Time, zone),
        };
        foreach (var (name, _) in kind.Sample)
        {
            variables[name] = alert.Details[name] is { } text ? Detail(platform.Settings, payload, name, text) : null;
        }

        if (kind.HasStatement)
        {
            var settings = platform.Settings;
            variables["month"] = statement?.Window.Start.InZone(zone).ToString("MMMM uuuu", CultureInfo.InvariantCulture);
            variables["lines"] = statement?.Lines
                .Zip(Cents.Split([.. statement.Lines.Select(line => line.Cost)]), (line, cost) => Line(platform, line with { Cost = cost }))
                .ToList();
            variables["total"] = statement?.Total.Display(settings);
            variables["openingBalance"] = statement?.Balances!.Opening.Display(settings);
            variables["credits"] = statement?.Balances!.Credits.Display(settings);
            variables["lapses"] = statement?.Balances!.Lapses.Display(settings);
            variables["closingBalance"] = statement?.Balances!.Closing.Display(settings);
        }

        return variables;
    }

    public static Dictionary<string, object?> Sample(Platform platform, MailType kind)
    {
        var month = new Window(Instant.FromUtc(2026, 1, 1, 0, 0), Instant.FromUtc(2026, 2, 1, 0, 0));
        var details = Map<string>.From(kind.Sample.Select(detail => KeyValuePair.Create(detail.Name, detail.Value)));
        var statement = new Statement(
            month,
            [
                new("cpu", null, null, Money.Of(2976), Money.Parse("29.76")),
                new("tokens", null, null, Money.Of(2_520_000), Money.Parse("5.04")),
            ],
            new(Money.Zero, Money.Of(100), Money.Zero, Money.Parse("65.2")));
        var alert = new Alert("sample", kind.Type, ScopePath.Parse("acme"), month.End, details);
        return Of(platform, kind, new(alert, "sample", "Acme", null, null), statement);
    }

    public static Instant Time(string detail) => InstantPattern.ExtendedIso.Parse(detail).Value;

    private static object Detail(Settings settings, MailPayload payload, string name, string text) => name switch
    {
        "locked" => text == "true",
        AlertDetails.Actions => text.Split(AlertDetails.Separator),
        "from" or "to" or "trialEndsAt" => Show(Time(text), Times.Zone(payload.TimeZone)),
        "amount" or "monthlyMax" => Money.ParseTotal(text).Display(settings),
        "balance" or "threshold" or "value" when payload.Alert.Details.Has("balance") || payload.Alert.Details["watch"] == "cost" =>
            Money.ParseTotal(text).Display(settings),
        "threshold" or "value" or "used" or "limit" when char.IsAsciiDigit(text[0]) => Units.Show(Amount.ParseTotal(text), payload.Unit),
        _ => text,
    };

    private static Dictionary<string, object> Line(Platform platform, StatementLine line)
    {
        var (resource, amount) = (platform.Catalog.Resources[line.Resource], new Amount((Int128)line.Quantity.Nanos));
        var quantity = resource is { IsMetered: false }
            ? Units.OverHours(amount, resource.Name, resource.Unit)
            : Units.Readable(amount, resource?.Unit);
        return new() { ["resource"] = line.Resource, ["quantity"] = quantity, ["cost"] = line.Cost.Display(platform.Settings) };
    }

    private static string Display(this Money money, Settings settings) => Sums.Cents(money.Show(), settings.CurrencySymbol);

    private static string Show(Instant time, DateTimeZone zone) =>
        time.InZone(zone).ToString("d MMMM uuuu 'at' HH:mm x", CultureInfo.InvariantCulture);
}
