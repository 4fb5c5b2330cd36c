using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Files;

namespace Headroom.Engine.Definitions;

public static class ApplyOperations
{
    /// <summary>Applies all of the documents or none, whatever their order. A dry run also says who would end up over a limit.</summary>
    public static Operation<ApplyReply> Apply(DocumentSet documents, bool dryRun = false) =>
        new(Permission.Read, (platform, _) => Apply(platform, documents, dryRun))
        {
            OnSnapshot = dryRun,
            Action = dryRun ? null : "apply",
            Searches = dryRun ? null : [],
        };

    private static Reply<ApplyReply> Apply(Platform platform, DocumentSet documents, bool dryRun)
    {
        Authorize(platform.Caller, documents.Documents);
        var before = platform.Catalog;
        var overBefore = dryRun ? Overflows(platform, documents).Select(WithoutFigures).ToHashSet() : [];

        OpenOrganizations(platform, documents.Documents);
        FreeNamespaces(platform, documents.Documents);
        var changes = new AppliedChange[documents.Documents.Count];
        List<string> doubts = [];
        foreach (var (index, document) in documents.Documents.Index().OrderBy(each => Stage(each.Item.Definition)))
        {
            var (definition, change) = (document.Definition, Put(platform, document));
            changes[index] = new(definition.Kind, (definition as ScopedDefinition)?.Scope, definition.Name!, change.Word());
            doubts.AddRange(platform.Doubts.Skip(doubts.Count).Select(doubt => $"{definition.Kind} {definition.Name}: {doubt.Detail}"));
        }

        CatalogIntegrity.Check(platform, before);
        bool IsNew(Violation violation) => !overBefore.Contains(WithoutFigures(violation));
        var over = dryRun ? Problems.Show(Overflows(platform, documents).Where(IsNew).ToSeq(), platform.Caller) : null;
        return Reply.Ok(new ApplyReply(changes, [.. doubts, .. Warnings(platform, documents)], over));
    }

    private static Violation WithoutFigures(Violation violation) => violation with { Limit = default, Used = default };

    private static IEnumerable<string> Warnings(Platform platform, DocumentSet documents)
    {
        var warnings = documents.Warnings.Concat(platform.Warnings).Concat(ForeignPrices(documents, platform.Settings.Currency));
        var touchesPlans = documents.Documents.Any(document => document.Definition is PlanDefinition or ResourceDefinition);
        return touchesPlans ? warnings.Concat(CatalogIntegrity.Warnings(platform.Catalog)) : warnings;
    }

    internal static void Authorize(Caller caller, IReadOnlyList<Document> documents)
    {
        foreach (var document in documents)
        {
            var (kind, place) = (Kind.Of(document.Definition), ScopePath.TryParse(Kind.ScopeOf(document.Definition)));
            var outside = place is { } path && !caller.Sees(path);
            var refusal = caller.Refuse(kind.Permission, kind.WouldNeed(place, null, document.Definition.Name, document.Definition))
                ?? (outside ? Refusal.Forbidden($"This token holds only in {caller.Scope}.") : null);
            if (refusal is not null)
            {
                throw document.Blame(refusal).AsException();
            }
        }

        // All other decisions wait while documents are applied.
        Sizes.Check(caller.IsOperator ? 0 : documents.Count, Sizes.DocumentsOfTenant, "body", "documents from anyone but an operator");
        HashSet<(string, string?, string?)> seen = [];
        if (documents.FirstOrDefault(each => !seen.Add(IdentityOf(each.Definition))) is { } repeat)
        {
            throw repeat.Blame(Refusal.Invalid("name", "is defined twice")).AsException();
        }
    }

    /// <summary>Documents with the same identity describe the same definition.</summary>
    internal static (string Kind, string? Place, string? Name) IdentityOf(Definition document) =>
        (document.Kind, Place(document), document.Name);

    private static string? Place(Definition document) =>
        document is PolicyDefinition { Offering: { } offering } ? "/" + offering : Kind.ScopeOf(document);

    private static IEnumerable<string> ForeignPrices(DocumentSet documents, string currency) =>
        from document in documents.Documents
        where document.Currency?.Equals(currency, StringComparison.OrdinalIgnoreCase) == false
        let definition = document.Definition
        select $"{definition.Kind} {definition.Name} has its price in {Names.Quote(document.Currency)}, but it is taken as {currency}.";

    // Their due work can be done in turns now, but no longer once a shared definition has changed.
    private static void OpenOrganizations(Platform platform, IReadOnlyList<Document> documents)
    {
        foreach (var path in documents.Select(document => ScopePath.TryParse(Kind.ScopeOf(document.Definition))).OfType<ScopePath>())
        {
            platform.OpenOrLoad(path.Organization);
        }
    }

    // So that a namespace can pass from one scope to another, whichever of them is applied first.
    private static void FreeNamespaces(Platform platform, IReadOnlyList<Document> documents)
    {
        foreach (var scope in documents.Select(document => document.Definition).OfType<ScopeDefinition>())
        {
            if (scope.Namespaces.IsGiven && ScopePath.TryParse(scope.Name) is { } path && platform.Find(path) is { } node)
            {
                ScopeEdits.Unbind(platform, path, node.Scope.Namespaces.Except(scope.Namespaces.Value ?? []));
            }
        }
    }

    // Shared definitions first; then each level of the tree with its grants, so that a limit on projects precedes them.
    private static (int Depth, int Kind) Stage(Definition document) =>
        (ScopePath.TryParse(Kind.ScopeOf(document))?.Depth ?? 0, Kind.All.TakeWhile(kind => kind != Kind.Of(document)).Count());

    private static Change Put(Platform platform, Document document)
    {
        try
        {
            if (document is { IsImplied: true, Definition: ResourceDefinition needed }
                && platform.Catalog.Resources[needed.Name!] is { } stored)
            {
                return stored.Type.Word() == needed.Type
                    ? Change.Unchanged
                    : throw Refusal.Invalid("type", $"is {stored.Type.Word()} here, but the file needs {needed.Type}").AsException();
            }

            return Kind.Of(document.Definition).Put(platform, document.Definition);
        }
        catch (RefusedException fault)
        {
            // In a file, a reference to something that is missing is a fault of the file.
            var missing = fault.Refusal.Code is RefusalCode.NotFound or RefusalCode.UnknownResource;
            throw document.Blame(missing ? fault.Refusal with { Code = RefusalCode.InvalidRequest } : fault.Refusal).AsException();
        }
    }

    // Shared definitions can concern every tenant; the others only the scopes that they are set on.
    private static List<Violation> Overflows(Platform platform, DocumentSet documents)
    {
        var paths = documents.Documents.Select(document => ScopePath.TryParse(Kind.ScopeOf(document.Definition))).Distinct().ToList();
        IEnumerable<Node> nodes = !paths.Contains(null)
            ? paths.Select(path => platform.Find(path!.Value)).OfType<ScopeNode>()
            : [
                .. ScopeKind.Visible(platform, null),
                .. platform.Catalog.Offerings.Values.Select(offering => new OfferingNode(platform, offering)),
                .. from offering in platform.Catalog.Offerings.Values
                   where offering.PerOrganization.Count > 0
                   from organization in platform.ScanOrganizations()
                   select new OfferingPartNode(organization, offering),
            ];
        return [.. nodes.SelectMany(QuotaView.ScanOverflows)];
    }
}
