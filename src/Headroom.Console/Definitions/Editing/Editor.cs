using System.Text;
using System.Text.Json.Nodes;
using Headroom.Engine.Billing;
using Headroom.Engine.Files;
using Headroom.WebConsole.Forms;

namespace Headroom.WebConsole.Definitions.Editing;

/// <summary>
/// One request to the editor. It holds a definition either as a form's draft or as YAML, and turns one into the other. Nothing is
/// applied but what the last preview showed.
/// </summary>
internal sealed class Editor(PageContext context, EditableKind kind, DefinitionForm whole, string? scope, Definition? stored)
{
    // A browser may post about a thousand fields, and a row has up to four.
    private const int MostRows = 200;

    /// <summary>Null in the YAML view.</summary>
    public Draft? Draft { get; private set; }

    public string Yaml { get; private set; } = "";

    public ChangePreview? Preview { get; private set; }

    /// <summary>The version of the stored definition when the editor was opened.</summary>
    public string? Opened { get; private set; }

    /// <summary>Someone else has changed the definition since then.</summary>
    public bool IsOutdated => stored is not null && Opened != ETags.Of(stored);

    /// <summary>The name and the owner of a stored definition can't be changed, so the form leaves them out.</summary>
    public DefinitionForm Form => stored is null || Draft?.Text("name") != stored.Name || Draft?.Text("scope") != Kind.ScopeOf(stored)
        ? whole
        : whole.Without(scope is null ? ["name", "scope"] : ["name", "scope", "plans"]);

    public void Open(bool asYaml)
    {
        Opened = stored is null ? null : ETags.Of(stored);
        if (stored is null)
        {
            (Draft, Yaml) = (asYaml ? null : Blank(), Template());
            return;
        }

        // A start that has passed would only be warned of.
        var edited = stored is TariffDefinition tariff && tariff.ValidFrom <= context.Now ? tariff with { ValidFrom = null } : stored;
        using var text = new StringWriter();
        DefinitionYaml.Write([edited], text, context.Resources.Values);
        (Draft, Yaml) = (asYaml ? null : DraftOf(edited), text.ToString());
    }

    /// <summary>Takes in what was typed, and does what the button says. Returns the reply if the definition has been applied.</summary>
    public async Task<ApplyReply?> SubmitAsync(PostedForm form)
    {
        (Opened, Yaml) = (form["opened"], form.Raw("yaml"));
        Draft = form["draft"] is { } carried ? Draft.Parse(carried) : null;
        if (Draft is not null)
        {
            Form.Read(Draft, form, context.Zone);
        }

        switch (form.Button)
        {
            case "yaml" when Draft is not null:
                (Yaml, Draft) = (IsBlank(Draft) ? Template() : YamlOf(whole.Close(Draft)), null);
                return null;
            case "form" when Draft is null:
                Draft = Yaml == Template() && stored is null ? Blank() : DraftOfYaml();
                return null;
            case "preview" or "apply" or null:
                var documents = Documents();
                var preview = await context.RunAsync(ChangePreviews.Of(documents));
                RefuseSurprises(preview);
                if (form.Button == "apply" && form["previewed"] == preview.Version)
                {
                    return await context.RunAsync(ChangePreviews.Apply(documents, preview.Version));
                }

                Preview = preview;
                return null;
            default:
                return null;
        }
    }

    /// <summary>The costs under the tariff in the form, which need not have a name yet.</summary>
    public Task<CostCurve> ChartAsync(Quantity? amount)
    {
        var tariff = (TariffDefinition)Documents().Documents[0].Definition;
        return context.RunAsync(CostCurves.Of(tariff with { Name = "draft" }, stored as TariffDefinition, amount));
    }

    /// <summary>In the form, a problem calls its field by the label.</summary>
    public Problem Reword(Problem problem) => Draft is null ? problem : FormProblems.Reword(problem, whole.LabelOf(Draft, problem.Field));

    private static string YamlOf(JsonObject fields)
    {
        using var text = new StringWriter();
        DefinitionYaml.Write(fields, text);
        return text.ToString();
    }

    private string Template() => Templates.Of(kind.Kind.Name, scope, context.Resources.Values);

    private Draft Blank()
    {
        var draft = new Draft([]) { ["kind"] = kind.Kind.Name, ["scope"] = scope };
        if (kind.Kind == Kinds.Tariff && context.Query("plan") is { } plan)
        {
            draft["plans"] = new JsonArray(plan);
        }

        return whole.Open(draft);
    }

    // A choice always posts a value, so only what is typed or ticked counts.
    private bool IsBlank(Draft draft) => stored is null && !whole.Unshown(draft).Any() && whole.Groups.SelectMany(group => group.Inputs)
        .All(input => draft[input.Path] is null || input is { Kind: InputKind.Choice, Path: not "resource" } or { Path: "scope" });

    private Draft? DraftOf(Definition definition) => Draft.Of(definition) is var draft
        && draft.Fields.Sum(field => draft.Rows(field.Key).Count) <= MostRows
            ? whole.Open(draft)
            : null;

    private Draft DraftOfYaml()
    {
        var draft = Documents().Documents is [{ Definition: var only }] && Kind.Of(only) == kind.Kind ? DraftOf(only) : null;
        var fault = $"only one {kind.Noun} with up to {MostRows} rows fits in the form, so go on with this as YAML";
        return draft ?? throw Refusal.Invalid("yaml", fault).AsException();
    }

    private DocumentSet Documents()
    {
        var documents = Draft is null ? DefinitionFiles.ReadYaml(Encoding.UTF8.GetBytes(Yaml)) : DefinitionFiles.Read(whole.Close(Draft));
        Invalid.ThrowIf(documents.Documents.Count == 0, "yaml", "has no definition in it");
        Invalid.ThrowIf(Draft is not null && Draft.Text("kind") != kind.Kind.Name, "kind", $"must be {kind.Kind.Name}");
        return documents;
    }

    // Making something new replaces nothing, and renaming what is being edited does not replace another.
    private void RefuseSurprises(ChangePreview preview)
    {
        bool IsSurprise(DefinitionChange change) => stored is null
            ? change.IsChange || change.After.Kind == kind.Kind.Name
            : preview.Changes.Count == 1 && (change.After.Name != stored.Name || Kind.ScopeOf(change.After) != Kind.ScopeOf(stored));
        if (preview.Changes.FirstOrDefault(change => change.Before is not null && IsSurprise(change)) is { Before: { } existing })
        {
            throw ChangePreviews.Exists(existing).AsException();
        }
    }
}
