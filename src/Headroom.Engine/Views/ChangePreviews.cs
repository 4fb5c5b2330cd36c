using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;
using Headroom.Engine.Files;
using Headroom.Engine.Payments;

namespace Headroom.Engine.Views;

/// <summary>A definition as it is stored, if it is, and as it would be.</summary>
public sealed record DefinitionChange(AppliedChange Outcome, Definition? Before, Definition After)
{
    public bool IsChange => Outcome.Change != Change.Unchanged.Word();
}

/// <summary>What applying some documents would do.</summary>
/// <param name="Reply">The dry run's reply.</param>
/// <param name="Changes">One for each document.</param>
/// <param name="Affected">The organizations that the changed definitions apply to, before or after.</param>
/// <param name="Version">Stands for the documents and for what they would replace.</param>
public sealed record ChangePreview(
    ApplyReply Reply, IReadOnlyList<DefinitionChange> Changes, IReadOnlyList<string> Affected, string Version);

/// <summary>Applying definitions so that nothing is replaced that the caller has not seen.</summary>
public static class ChangePreviews
{
    /// <summary>A dry run. For a shared definition it takes longer the more organizations there are.</summary>
    public static Operation<ChangePreview> Of(DocumentSet documents) => Operation.Global(Permission.Read, platform =>
    {
        var before = Stored(platform, documents);
        var reply = ApplyOperations.Apply(documents, dryRun: true).Body(platform, null).Value;
        var after = Stored(platform, documents);
        List<DefinitionChange> changes = [.. reply.Changes.Select((outcome, i) => new DefinitionChange(outcome, before[i], after[i]!))];
        var affected = Affected(platform, [.. changes.Where(change => change.IsChange)]);
        return Reply.Ok(new ChangePreview(reply, changes, affected, VersionOf(documents, before)));
    }).Slow();

    /// <summary>Applies the documents if they, and what they replace, are as they were in the preview with that version.</summary>
    public static Operation<ApplyReply> Apply(DocumentSet documents, string version) => ApplyUnless(documents, stored =>
        VersionOf(documents, stored) == version
            ? null
            : new(RefusalCode.PreconditionFailed, "Someone else changed this a moment ago, so nothing was saved. Preview it again."));

    /// <summary>Applies the documents if none of them exists.</summary>
    public static Operation<ApplyReply> Create(DocumentSet documents) =>
        ApplyUnless(documents, stored => stored.OfType<Definition>().Select(Exists).FirstOrDefault());

    public static Refusal Exists(Definition stored) => Refusal.Conflict(
        $"{stored.Kind} {stored.Name} exists already, and was left as it is. Choose another name, or edit that one.") with
    { Field = "name" };

    private static Operation<ApplyReply> ApplyUnless(DocumentSet documents, Func<List<Definition?>, Refusal?> refuse)
    {
        var apply = ApplyOperations.Apply(documents);
        return apply with
        {
            Body = (platform, node) => refuse(Stored(platform, documents)) is { } refusal ? refusal : apply.Body(platform, node),
        };
    }

    private static string VersionOf(DocumentSet documents, List<Definition?> stored) =>
        ETags.Of(stored.Concat(documents.Documents.Select(document => document.Definition)).ToList());

    private static List<Definition?> Stored(Platform platform, DocumentSet documents)
    {
        ApplyOperations.Authorize(platform.Caller, documents.Documents);
        var definitions = documents.Documents.Select(document => document.Definition).ToList();
        IEnumerable<Definition> StoredIn(Kind kind, string? scope) => scope is null
            ? kind.Export(platform, null)
            : ScopePath.TryParse(scope) is { } path && platform.Find(path) is { } node ? kind.Export(platform, node) : [];
        var stored = definitions.Select(each => (Kind: Kind.Of(each), Scope: Kind.ScopeOf(each))).Distinct()
            .SelectMany(place => StoredIn(place.Kind, place.Scope))
            .ToDictionary(ApplyOperations.IdentityOf);
        return [.. definitions.Select(each => stored.GetValueOrDefault(ApplyOperations.IdentityOf(each)))];
    }

    private static List<string> Affected(Platform platform, List<DefinitionChange> changes)
    {
        var byPlace = changes.ToLookup(change => ScopePath.TryParse(Kind.ScopeOf(change.After))?.Organization.Text);
        var reached = (byPlace.Contains(null) ? platform.ScanOrganizations() : [])
            .Where(organization => byPlace[null].Any(change => Reaches(change, organization)))
            .Select(organization => organization.Name.Text);
        return [.. byPlace.Select(place => place.Key).OfType<string>().Union(reached).Order(StringComparer.Ordinal)];
    }

    private static bool Reaches(DefinitionChange change, Organization organization)
    {
        var (pricing, now) = (organization.Pricing, organization.Platform.Now);
        bool Applies(Definition? definition, Catalog catalog) => definition switch
        {
            null => false,
            PlanDefinition { Name: Plan.FloorName } when organization.Subscription?.IsOnFloor == true => true,
            PlanDefinition plan => organization.Subscription is { } held ? held.Plan == plan.Name : plan.Default == true,
            AddonDefinition addon => organization.Subscription?.Addons.Has(addon.Name!) == true,
            TariffDefinition tariff => (pricing with { Catalog = catalog })
                .ValidAt(Instant.Max(now, Instant.FromDateTimeOffset(tariff.ValidFrom!.Value)))
                .Any(each => !each.IsOwn && each.Tariff.Name == tariff.Name),
            ApprovalRuleDefinition { Plans: { } plans } => plans.Contains(BillingOperations.PlanOf(organization)?.Name),
            ResourceDefinition { Defaults: null } or OfferingDefinition => change.Before is not null,
            _ => true,
        };
        return Applies(change.Before, organization.Platform.FirstCatalog) || Applies(change.After, organization.Catalog);
    }
}
