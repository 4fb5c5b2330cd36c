using System.Globalization;
using Headroom.Cli.Csv;
using Headroom.Core.Calendar;
using Headroom.Core.State;
using Headroom.Core.Values;
using NodaTime;

namespace Headroom.Cli.Histories;

/// <summary>
/// An organization's subscription from <paramref name="Start"/> on, or from the beginning if that is null. Without a
/// <paramref name="Plan"/> it has no subscription.
/// </summary>
internal sealed record PlanRow(
    int Line, ScopePath Organization, Instant? Start, string? Plan, IReadOnlyList<AddonChoice> Addons, SubscriptionStatus Status);

/// <summary>A row as it is played: at a time within the replay, with the time from which its billing periods are counted.</summary>
internal sealed record TimedPlan(Instant Time, Instant? Anchor, PlanRow Row)
{
    public ScopePath Organization => Row.Organization;

    public int Line => Row.Line;
}

/// <summary>A CSV file that says which plan each organization is on, and since when.</summary>
internal sealed record PlanHistory(string Name, IReadOnlyList<PlanRow> Rows)
{
    public static PlanHistory Read(InputFile input, CsvDialect dialect) => input.Parse(bytes =>
    {
        var file = CsvFile.Read(bytes, ["scope", "plan"], ["start", "addons", "status"], dialect.Encoding);
        var starts = file.Has("start") ? CsvTimes.Read(file, file["start"], dialect).Values : null;
        List<PlanRow> rows = [.. file.Lines.Select((_, row) => Row(file, row, starts?[row]))];
        var repeated = rows.GroupBy(row => (row.Organization, row.Start)).FirstOrDefault(same => same.Count() > 1);
        if (repeated?.ToList() is [var first, var next, ..])
        {
            var cause = $"{next.Organization} already has a plan from line {first.Line}; give each change of plan a start of its own";
            throw Refusal.Invalid($"line {next.Line}", cause).AsException();
        }

        return rows.Count > 0
            ? new PlanHistory(input.Name, rows)
            : throw new CommandException($"{input.Name} has no rows below its header.");
    });

    /// <summary>In order of time. Of an organization's rows from before the window, the last is played at its start.</summary>
    public IEnumerable<TimedPlan> During(Window window) =>
        Rows.GroupBy(row => row.Organization).SelectMany(rows => Changes(rows, window)).OrderBy(change => change.Time);

    private static List<TimedPlan> Changes(IEnumerable<PlanRow> rows, Window window)
    {
        List<TimedPlan> changes = [];
        Instant? subscribedAt = null;
        foreach (var row in rows.Where(row => !(row.Start >= window.End)).OrderBy(row => row.Start))
        {
            var time = Instant.Max(row.Start ?? window.Start, window.Start);
            subscribedAt = row.Plan is null ? null : subscribedAt ?? row.Start ?? window.Start;
            changes.RemoveAll(earlier => earlier.Time == time);

            // The engine anchors a later subscription by itself, and keeps the anchor over a change of plan.
            changes.Add(new(time, time == window.Start ? subscribedAt : null, row));
        }

        return changes;
    }

    private static PlanRow Row(CsvFile file, int row, Instant? start)
    {
        CsvCell? Cell(string column) => file.Has(column) && file[column][row] is { IsEmpty: false } cell ? cell : null;

        var scope = Cell("scope") ?? throw Refusal.Invalid(file["scope"][row].Place, "is empty").AsException();
        var organization = ScopePath.Parse(scope.Text, scope.Place);
        if (!organization.IsOrganization)
        {
            throw scope.Fault("is a project, and only an organization has a plan");
        }

        if (Cell("plan") is null && (Cell("addons") ?? Cell("status")) is { } stray)
        {
            throw stray.Fault("needs a plan in the same row");
        }

        var status = Cell("status") is { } word ? Words.ParseOptional<SubscriptionStatus>(word.Text, word.Place) : null;
        var addons = Cell("addons") is { } list ? Addons(list) : [];
        return new(scope.Line, organization, start, Cell("plan")?.Text, addons, status ?? SubscriptionStatus.Active);
    }

    private static List<AddonChoice> Addons(CsvCell cell) =>
    [
        .. cell.Text.Split([' ', ',', ';'], StringSplitOptions.RemoveEmptyEntries).Select(addon => addon.Split('=') switch
        {
            [var id] => new AddonChoice(id, 1),
            [var id, var count] when id.Length > 0 && int.TryParse(count, CultureInfo.InvariantCulture, out var quantity) =>
                new(id, quantity),
            _ => throw cell.Fault("is not a list of add-ons such as \"support seats=3\""),
        }),
    ];
}
