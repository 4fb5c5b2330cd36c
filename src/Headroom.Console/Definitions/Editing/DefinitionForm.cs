using System.Text.Json.Nodes;
using Headroom.WebConsole.Forms;
using NodaTime;

namespace Headroom.WebConsole.Definitions.Editing;

/// <summary>A group of inputs under a heading.</summary>
public sealed record InputGroup(string? Title, string? Hint, params IReadOnlyList<Input> Inputs);

/// <summary>The form of one kind of definition, and the way from a definition to a draft and back.</summary>
public sealed record DefinitionForm(params IReadOnlyList<InputGroup> Groups)
{
    /// <summary>Adds to a new draft what only the form has.</summary>
    public Action<Draft>? Opening { get; init; }

    /// <summary>Turns what only the form has into the definition's own fields.</summary>
    public Action<Draft>? Closing { get; init; }

    private List<Input> Inputs => [.. Groups.SelectMany(group => group.Inputs)];

    /// <summary>The same form without some of its inputs. Their fields stay in the draft.</summary>
    public DefinitionForm Without(params string[] paths) =>
        this with { Groups = [.. Groups.Select(group => group with { Inputs = [.. group.Inputs.ExceptBy(paths, input => input.Path)] })] };

    public Draft Open(Draft draft)
    {
        Opening?.Invoke(draft);
        Inputs.ForEach(input => input.Shorten(draft));
        return draft;
    }

    public void Read(Draft draft, PostedForm form, DateTimeZone zone) => Inputs.ForEach(input => input.Read(draft, form, zone));

    /// <summary>The definition's fields, without those of inputs that have no meaning as the form is filled in.</summary>
    public JsonObject Close(Draft draft)
    {
        var closed = draft.Copy();
        foreach (var input in Inputs)
        {
            if (input.OnlyIf?.Holds(draft) == false)
            {
                closed[input.Path] = null;
            }

            input.Check(closed);
        }

        Closing?.Invoke(closed);
        return closed.Fields;
    }

    /// <summary>The fields of a draft that no input shows.</summary>
    public IEnumerable<string> Unshown(Draft draft) => Unshown(draft, Inputs, "").Except(["kind", "name", "scope"]);

    /// <summary>What the form calls the field that a problem names.</summary>
    public string? LabelOf(Draft draft, string? field)
    {
        var cells = from list in Inputs
                    where field != list.Path
                    from index in Enumerable.Range(0, draft.Rows(list.Path).Count)
                    from column in list.Columns
                    where Input.Concerns($"{list.RowName(index)}.{column.Path}", field)
                    select $"{list.Label}, row {index + 1}{(field == list.RowName(index) ? "" : $", {column.Label}")}";
        return cells.FirstOrDefault() ?? Inputs.Find(input => Input.Concerns(input.Path, field))?.Label;
    }

    private static IEnumerable<string> Unshown(Draft draft, IReadOnlyList<Input> inputs, string prefix)
    {
        var rest = draft.Copy();
        inputs.ToList().ForEach(input => rest[input.Path] = null);
        var inRows = inputs.SelectMany(list =>
            draft.Rows(list.Path).SelectMany((row, index) => Unshown(row, list.Columns, $"{list.RowName(index)}.")));
        return rest.Fields.Select(field => prefix + field.Key).Concat(inRows);
    }
}
