using Headroom.WebConsole.Definitions.Editing;

namespace Headroom.WebConsole.Definitions;

/// <summary>What the editor needs for one kind of definition: where it is listed, its form, and how to read and delete one.</summary>
internal sealed record EditableKind(
    Kind Kind,
    string Noun,
    string Section,
    string List,
    Func<DefinitionForms, DefinitionForm> Form,
    Func<PageContext, string?, string, Task<Definition>> ReadAsync,
    Func<string?, string, Operation<Nothing>> Delete)
{
    private static readonly Dictionary<string, EditableKind> All = new([
        Of(Kinds.Resource, "resource", "Resources", "/resources", _ => DefinitionForms.Resource()),
        Of(Kinds.Offering, "offering", "Offerings", "/offerings", forms => forms.Offering()),
        Of(Kinds.Plan, "plan", "Plans", "/plans", forms => forms.Plan()),
        Of(Kinds.Addon, "add-on", "Plans", "/plans", forms => forms.Addon()),
        Of(Kinds.Tariff, "tariff", "Tariffs", "/tariffs", forms => forms.Tariff()),
        Of(Kinds.ApprovalRule, "approval rule", "Requests", "/requests", forms => forms.ApprovalRule()),
        Of(Kinds.Grant, "grant", "Limits and budgets", "limits", forms => forms.Grant()),
        Of(Kinds.Policy, "budget", "Limits and budgets", "limits", forms => forms.Policy()),
    ]);

    /// <summary>It is listed on a page of its scope, and not in the catalog.</summary>
    public bool IsOfScope => !List.StartsWith('/');

    public static EditableKind Named(string? kind) =>
        All.GetValueOrDefault(kind ?? "") ?? throw Refusal.NotFound("kind", kind ?? "").AsException();

    private static KeyValuePair<string, EditableKind> Of<T>(
        Kind<T> kind, string noun, string section, string list, Func<DefinitionForms, DefinitionForm> form)
        where T : Definition => new(kind.Name, new(
            kind, noun, section, list, form,
            async (context, scope, name) => await context.RunAsync(kind.Get(scope, name)),
            (scope, name) => kind.Delete(scope, name)));
}
