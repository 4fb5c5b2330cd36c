using Headroom.WebConsole.Forms;

namespace Headroom.WebConsole.Billing;

/// <summary>Reads sums of money from forms, and names their faults by the labels that people see.</summary>
internal static class MoneyFields
{
    public static Quantity Sum(this PostedForm form, string field, string label)
    {
        var text = form.Required(field);
        try
        {
            return Fields.Sum(text, field).Show();
        }
        catch (RefusedException)
        {
            var refusal = Refusal.Invalid(label, $"must be a sum of zero or more, such as 50 or 12.50, not {Names.Quote(text)}");
            throw (refusal with { Field = field }).AsException();
        }
    }

    /// <summary>The same problem, with the field's label where its text begins with the field's name.</summary>
    public static Problem Labeled(this Problem problem, IReadOnlyDictionary<string, string> labels) =>
        problem.Field is { } field && labels.TryGetValue(field, out var label) && problem.Detail.StartsWith(field, StringComparison.Ordinal)
            ? problem with { Detail = label + problem.Detail[field.Length..] }
            : problem;
}
