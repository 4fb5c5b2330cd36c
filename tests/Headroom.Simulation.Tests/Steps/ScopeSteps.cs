using Headroom.Engine.Definitions;
using Headroom.Engine.Plans;

namespace Headroom.Simulation.Tests.Steps;

internal sealed class ScopeSteps(Dice dice, World world, Theme theme)
{
    // One name begins with another, to catch a prefix that is taken for an ancestor.
    public static readonly string[] Organizations = ["ash", "ash-2", "elm"];

    // A period that is redrawn in mid-hour is recounted exactly only for 35 days, and not in a project that has changed its
    // organization. The model knows neither bound, so periods here begin on the hour, and the properties try the others.
    private static readonly string?[] Zones = [null, "Asia/Tokyo", "America/New_York", "Europe/Berlin"];

    private readonly LimitChoices limits = new(dice, world);

    // Ash has more projects than an organization's head holds tallies for.
    public IEnumerable<Step> Opening() =>
        new[] { "ash", "ash-2", "elm", "ash:a", "ash:a:b", "ash:a:c", "ash:b", "elm:c" }.Select(path => Put(path, new()));

    public Step Put(string near) => dice.Percent(55) && world.Scopes.Count < 14
        ? Put($"{(dice.Percent(50) ? near : near.Split(':')[0])}:{dice.Pick("a", "b", "c", "d")}", new())
        : Put(dice.Pick(Organizations), new()
        {
            TimeZone = theme != Theme.PlanCredit && dice.Percent(30) ? new(dice.Pick(Zones)) : default,
            OnExceed = dice.Percent(60) ? new(dice.Pick(null, null, null, "deny", "warn", "allow")) : default,
        });

    public Step Delete(string path) => Step.In(world, path, "delete", null, Kinds.Scope.Delete(path, path), world.DeleteScope);

    public Step Move(string path)
    {
        var parent = dice.Pick([.. world.Scopes.Select(scope => scope.Path), .. Organizations]);
        return Step.In(world, path, $"move under {parent}", null, DefinitionOperations.Move(path, new() { Parent = parent }), project =>
            world.Find(parent) is { } target ? world.Move(project, target) : Outcome.NotFound);
    }

    public Step Grant(string path)
    {
        var name = dice.Pick(["g1", "g2", "g3", .. world.Find(path)?.Grants.Keys.ToList() ?? []]);
        if (dice.Percent(35))
        {
            return Step.In(world, path, $"revoke {name}", null, Kinds.Grant.Delete(path, name), scope =>
                scope.Grants.Remove(name) ? new(204) : Outcome.NotFound);
        }

        return Grant(path, name, Timed(new() { Mode = dice.Pick(null, "base", "add", "cap"), Limits = limits.Any() }));
    }

    public Step Grant(string path, string name, GrantDefinition grant) =>
        Step.In(world, path, $"grant {name}", grant, Kinds.Grant.Put(path, name, grant), scope => world.PutGrant(scope, name, grant));

    /// <summary>Now and then gives a grant a start or an end.</summary>
    public GrantDefinition Timed(GrantDefinition grant)
    {
        DateTimeOffset? Sometime(int chance) => dice.Percent(chance) ? world.Now.AddSeconds(dice.Pick(-60, 0, 30, 600, 7200, 200_000)) : null;
        return grant with { NotBefore = Sometime(20), ExpiresAt = Sometime(35) };
    }

    public Step Subscribe(string path)
    {
        if (dice.Percent(10))
        {
            return Step.In(world, path, "unsubscribe", null, SubscriptionOperations.Delete(path), organization =>
            {
                organization.Subscription = null;
                return new(204);
            });
        }

        var hour = world.Now.AddSeconds(-(world.Now.ToUnixTimeSeconds() % 3600));
        var request = new SubscriptionRequest
        {
            Plan = dice.Pick("free", "pro"),
            Status = dice.Pick(
                null, null, "active", "active", "active", "trialing", "trialing", "past_due", "canceling", "canceling", "suspended", "canceled"),
            Addons = [.. dice.Some(35, "boost", "extra").Select(id => new AddonChoice(id, 1 + dice.Below(3)))],
            Anchor = hour == world.Now ? null : dice.Pick(hour, hour.AddHours(dice.Below(2000) - 1900), new(2027, 12, 31, 9, 0, 0, TimeSpan.Zero)),
        };
        if (theme == Theme.PlanCredit)
        {
            request = request with { Anchor = new(2028, 1 + dice.Below(12), 1, 0, 0, 0, TimeSpan.Zero) };
        }

        if (request.Status == "trialing" && dice.Percent(50))
        {
            request = request with { TrialEndsAt = hour.AddHours(dice.Pick(1, 5, 100)) };
        }

        return Step.In(world, path, "subscribe", request, SubscriptionOperations.Put(path, request), organization =>
            world.Subscribe(organization, request));
    }

    private Step Put(string path, ScopeDefinition definition) =>
        Step.Of($"scope {path}", definition, Kinds.Scope.Put(path, path, definition), () => world.PutScope(path, definition));
}
