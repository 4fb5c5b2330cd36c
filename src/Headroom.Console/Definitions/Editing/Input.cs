using System.Text.Json.Nodes;
using Headroom.WebConsole.Forms;
using NodaTime;
using NodaTime.Text;

namespace Headroom.WebConsole.Definitions.Editing;

public enum InputKind
{
    Text,
    Amount,
    Date,
    Choice,

    /// <summary>A checkbox that sets the field to its one option.</summary>
    Tick,

    /// <summary>A list, as a checkbox for each option.</summary>
    Ticks,

    /// <summary>A list of names with commas between them.</summary>
    Names,

    /// <summary>A list with an item on each line.</summary>
    Lines,

    /// <summary>A map, written as <c>model=large, region=eu</c>.</summary>
    Labels,

    /// <summary>A list of objects, with a row of inputs for each.</summary>
    Rows,
}

/// <summary>One option of a choice. While it is selected, the style sheet shows the inputs that wait for its flag.</summary>
public sealed record InputOption(string Value, string Text, string? Flag = null);

/// <summary>When an input has a meaning. <paramref name="Style"/> is the class by which the browser hides it at other times.</summary>
public sealed record InputCondition(string Style, Func<Draft, bool> Holds);

/// <summary>One control of a definition's form, and how it shows and changes the field at <paramref name="Path"/>.</summary>
public sealed record Input(string Path, string Label, InputKind Kind = InputKind.Text, string? Hint = null)
{
    public IReadOnlyList<InputOption> Options { get; init; } = [];

    public IReadOnlyList<Input> Columns { get; init; } = [];

    public InputCondition? OnlyIf { get; init; }

    /// <summary>Whether a problem's field is the one that a control of this name shows, or is within or around it.</summary>
    public static bool Concerns(string name, string? field) => field is not null && (IsWithin(field, name) || IsWithin(name, field));

    public string RowName(int index) => $"{Path}[{index}]";

    /// <summary>The text in the control. For <see cref="InputKind.Ticks"/>, the ticked values.</summary>
    public string Show(Draft draft, DateTimeZone zone) => (Kind, draft[Path]) switch
    {
        (InputKind.Lines, _) => string.Join('\n', draft.List(Path)).ReplaceLineEndings("\n"),
        (InputKind.Ticks, _) => string.Join(", ", draft.List(Path).Order(StringComparer.Ordinal)),
        (InputKind.Names, _) => string.Join(", ", draft.List(Path)),
        (InputKind.Labels, JsonObject labels) =>
            string.Join(", ", labels.Select(label => $"{label.Key}={label.Value}")).ReplaceLineEndings(" "),
        (InputKind.Tick, _) => draft.Text(Path) == Options[0].Value ? Options[0].Value : "",
        (InputKind.Date, _) when Rfc3339.TryParse(draft.Text(Path), out var time) =>
            LocalDatePattern.Iso.Format(Instant.FromDateTimeOffset(time).InZone(zone).Date),
        _ => draft.Text(Path)?.ReplaceLineEndings(" ") ?? "",
    };

    /// <summary>
    /// Takes what was posted into the draft. A control that was left alone changes nothing, since it may not have shown its field
    /// exactly: a date has no time of day, for example.
    /// </summary>
    public void Read(Draft draft, PostedForm form, DateTimeZone zone, string prefix = "")
    {
        if (Kind == InputKind.Rows)
        {
            ReadRows(draft, form, zone);
            return;
        }

        var name = prefix + Path;
        var typed = Kind == InputKind.Ticks ? string.Join(", ", form.All(name).Order(StringComparer.Ordinal)) : form.Raw(name);
        if (typed != Show(draft, zone))
        {
            draft[Path] = Parse(typed.Trim(), zone);
        }
    }

    /// <summary>Refuses what <see cref="Read"/> could only keep as it was typed.</summary>
    public void Check(Draft draft, string prefix = "")
    {
        var unread = Kind == InputKind.Labels ? draft.Text(Path) : null;
        Invalid.ThrowIf(unread is not null, prefix + Path, $"{Names.Quote(unread)} must be labels such as model=large, region=eu");
        foreach (var (index, row) in draft.Rows(Path).Index())
        {
            Columns.ToList().ForEach(column => column.Check(row, $"{RowName(index)}."));
        }
    }

    /// <summary>Writes round amounts with a suffix, since 2M is easier to read than 2000000.</summary>
    public void Shorten(Draft draft)
    {
        draft.Rows(Path).ForEach(row => Columns.ToList().ForEach(column => column.Shorten(row)));
        if (Kind == InputKind.Amount && long.TryParse(draft.Text(Path), CultureInfo.InvariantCulture, out var whole) && whole >= 10_000)
        {
            var (step, mark) = whole % (1 << 20) == 0 && whole % 1_000_000 != 0 ? (1024, "i") : (1000, "");
            var rank = 0;
            for (; whole % step == 0; whole /= step)
            {
                rank++;
            }

            draft[Path] = FormattableString.Invariant($"{whole}{(rank == 0 ? "" : "KMGTPE"[rank - 1] + mark)}");
        }
    }

    private static bool IsWithin(string path, string outer) =>
        path.StartsWith(outer, StringComparison.Ordinal) && path[outer.Length..] is "" or ['.' or '[', ..];

    private static JsonArray? ListOf(IEnumerable<JsonNode?> items) => items.ToArray() is { Length: > 0 } some ? new(some) : null;

    private static string[] Split(string text, char separator) =>
        text.Split(separator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static JsonNode? ParseLabels(string typed)
    {
        JsonObject labels = [];
        var areValid = Split(typed, ',').All(pair =>
            pair.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } key, var value] && labels.TryAdd(key, value));
        return areValid ? labels : typed;
    }

    private JsonNode? Parse(string typed, DateTimeZone zone) => Kind switch
    {
        _ when typed.Length == 0 => null,
        InputKind.Lines => ListOf(Split(typed, '\n').Select(line => (JsonNode)line)),
        InputKind.Names or InputKind.Ticks => ListOf(Split(typed, ',').Select(name => (JsonNode)name)),
        InputKind.Labels => ParseLabels(typed),
        InputKind.Date when LocalDatePattern.Iso.Parse(typed) is { Success: true, Value: { Year: >= 1970 and < 9000 } date } =>
            Rfc3339.Format(date.AtStartOfDayInZone(zone).ToDateTimeOffset()),
        _ => typed,
    };

    // The form has a row for each item, and then blank ones.
    private void ReadRows(Draft draft, PostedForm form, DateTimeZone zone)
    {
        var rows = draft.Rows(Path).ConvertAll(row => row.Copy());
        while (form.Has($"{RowName(rows.Count)}.{Columns[0].Path}"))
        {
            rows.Add(new([]));
        }

        foreach (var (index, row) in rows.Index())
        {
            Columns.ToList().ForEach(column => column.Read(row, form, zone, $"{RowName(index)}."));
        }

        var kept = rows.Where((row, index) => row.Fields.Count > 0 && form.Button != $"remove {RowName(index)}");
        draft[Path] = ListOf(kept.Select(row => row.Fields));
    }
}
