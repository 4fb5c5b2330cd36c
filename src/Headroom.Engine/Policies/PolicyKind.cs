using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;

namespace Headroom.Engine.Policies;

internal sealed class PolicyKind() : MapKind<PolicyDefinition, Policy>("Policy", Permission.Manage)
{
    public static PolicyDefinition Show(Node node, Policy policy) => new()
    {
        Scope = (node as ScopeNode)?.Path.Text,
        Offering = (node as OfferingNode)?.Offering.Name,
        Name = policy.Name,
        Watch = policy.Subject,
        Period = policy.Period.Word(),
        Threshold = policy.Threshold.Show(),
        Actions = [.. policy.Actions.Select(Policy.Word)],
    };

    internal override Permission WouldNeed(ScopePath? path, ScopeNode? scope, string? name, Definition? document) =>
        path is null || scope?.Scope.Policies[name ?? ""] is { MadeFrom: null } ? Permission.Operate : Permission;

    internal override Map<Policy> Stored(Platform platform, ScopeNode? scope) => scope!.Policies;

    internal override PolicyDefinition Show(Platform platform, ScopeNode? scope, Policy stored) => Show(scope!, stored);

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => PolicyEdits.Delete(scope!, scope!.Policies[name]!);

    internal override IEnumerable<Definition> Export(Platform platform, ScopeNode? scope)
    {
        if (scope is not null || !platform.Caller.May(Permission.ReadAll))
        {
            return base.Export(platform, scope);
        }

        return from offering in platform.Catalog.Offerings.Values
               from policy in offering.Policies.Values
               select Show(new OfferingNode(platform, offering), policy);
    }

    internal override Change Put(Platform platform, PolicyDefinition document)
    {
        Node node = document switch
        {
            { Offering: null } => platform.Visible(document.Scope),
            { Scope: null } => new OfferingNode(platform, platform.Catalog.Offering(document.Offering)),
            _ => throw Refusal.Invalid("offering", "a policy is set on a scope or on an offering, not on both").AsException(),
        };
        var actions = Fields.Each(document.Actions, "actions", Action).Unique("actions", action => action);
        return PolicyEdits.Put(node, new Policy(
            Names.Id(document.Name, "name"),
            document.Watch == "cost" ? null : document.Watch,
            Words.ParseOptional<PeriodKind>(document.Period, "period") ?? PeriodKind.Month,
            document.Watch != "cost" && platform.Catalog.Resources[document.Watch] is { } watched
                ? new(platform.ReadAmount(watched, document.Threshold, "threshold").Nanos)
                : Fields.Sum(document.Threshold, "threshold"),
            actions.Count > 0 ? actions : throw Refusal.Invalid("actions", "needs at least one").AsException()));
    }

    private static PolicyAction Action(string word, string field)
    {
        var actions = Enum.GetValues<PolicyAction>();
        var words = Array.ConvertAll(actions, Policy.Word);
        return Array.IndexOf(words, word) is >= 0 and var index
            ? actions[index]
            : throw Refusal.Invalid(field, $"must be one of {string.Join(", ", words)}, not {Names.Quote(word)}").AsException();
    }
}
