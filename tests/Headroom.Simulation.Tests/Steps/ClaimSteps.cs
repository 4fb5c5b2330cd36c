using Headroom.Engine.Claims;
using Headroom.Engine.Usage;

namespace Headroom.Simulation.Tests.Steps;

internal sealed class ClaimSteps(Dice dice, World world)
{
    private static readonly string[] Ids = ["c1", "c2", "c3", "c4"];
    private static readonly string[] Owners = ["vms", "jobs"];

    private int usageIds;

    // Claims of two organizations that are equally old have no order, so at each instant only one organization's wait.
    private string WaitingOrganization => ScopeSteps.Organizations[world.Now.ToUnixTimeSeconds() % 7 % 3];

    public Step Put(string path)
    {
        var (id, dryRun, isHold) = (dice.Pick(Ids), dice.Percent(8), dice.Percent(35));
        var request = Content(Amounts(dice.Percent(isHold ? 50 : 2) ? ["cpu", "tokens", "exports"] : ["cpu", "memory"])) with
        {
            Owner = dice.Pick(Owners),
            TtlSeconds = isHold ? dice.Pick(30, 600, 7200, 80_000, 100_000) : null,
        };

        // Half of the changes alter one thing only.
        if (world.Find(path) is { } scope && world.Find(scope, id)?.Content is { } old && dice.Percent(50))
        {
            request = dice.Pick(
                old, old with { Resources = request.Resources }, old with { Labels = request.Labels },
                old with { Offering = request.Offering }, old with { TtlSeconds = request.TtlSeconds });
        }

        return Put(path, id, request with { Wait = MayWait(path) && dice.Percent(85) }, dryRun);
    }

    public Step Estimate(string path) =>
        Put(path, dice.Pick(Ids), Content(Amounts(["tokens", "exports"])) with { TtlSeconds = dice.Pick(600, 80_000) }, dryRun: false);

    /// <summary>Fills an organization, lines claims up behind that, and makes room for only some of them. Chance alone seldom does.</summary>
    public List<Step> Contest(ScopeSteps scopes)
    {
        var path = WaitingOrganization;
        var used = world.Entries().Where(entry => entry.Resource == "cpu" && entry.Places[0].Scope!.Organization.Path == path).Sum(entry => entry.Amount);
        string[] queue = ["q3", "q1", "q2"];
        return
        [
            scopes.Grant(path, "g1", new() { Limits = [new() { Resource = "cpu", Value = used + 3 }] }),
            Cpu(path, "q0", 3, dice.Pick(Script.SharedOffering, "lane")),
            .. queue.Select(id => Cpu(path, id, 1 + dice.Below(3), dice.Pick(null, Script.SharedOffering, "lane"))),
            Release(path, "q0"),
            Step.In(world, path, "claims", null, ClaimOperations.List(path, default), world.ListClaims),
            .. dice.Some(80, queue).Select(id => Release(path, id)),
        ];
    }

    public Step Cpu(string path, string id, int cpu, string? offering) =>
        Put(path, id, new() { Resources = new Dictionary<string, Quantity> { ["cpu"] = cpu }, Offering = offering, Wait = MayWait(path) }, dryRun: false);

    public Step Release(string path, string? id = null)
    {
        id ??= dice.Pick(Ids);
        return Step.In(world, path, $"release {id}", null, ClaimOperations.Release(path, id), scope => world.Release(scope, id));
    }

    public Step Reconcile(string path)
    {
        ClaimContent Real(string id) =>
            world.Claims.Find(claim => claim.Scope.Path == path && claim.Id == id) is { Phase: "granted" } stored && dice.Percent(50)
                ? stored.Content
                : Content(Amounts(["cpu", "memory"]));

        var request = new ReconcileRequest
        {
            Owner = dice.Pick(Owners),
            AsOf = world.Now.AddSeconds(-dice.Pick(0, 0, 1, 60, 3600, 3601)),
            Claims = dice.Some(30, Ids).ToDictionary(id => id, Real),
        };
        return Step.In(world, path, "reconcile", request, ReconcileOperations.Reconcile(path, request), scope => world.Reconcile(scope, request));
    }

    public Step Record(string path)
    {
        var (content, late, dryRun) = (Content(Amounts(["tokens", "exports"])), dice.Percent(25), dice.Percent(8));
        var request = new UsageRequest
        {
            Id = $"u{usageIds++}",
            Resources = late && dice.Percent(30) ? new Dictionary<string, Quantity> { ["tokens"] = -dice.Below(4) } : content.Resources,
            Labels = content.Labels,
            Offering = content.Offering,
            Enforce = late ? false : null,
            Time = dice.Percent(late ? 70 : 2)
                ? world.Now.AddSeconds(dice.Pick(301, 300, -1, -4000, -90_000, -900_000, -35 * 86_400, (-35 * 86_400) - 1))
                : null,
        };

        // An id is promised to be known for 35 days, and no longer.
        var known = world.Find(path)?.Receipts.Values.Where(receipt => receipt.Time >= world.Now.AddDays(-35)).ToList() ?? [];
        if (known.Count > 0 && dice.Percent(25))
        {
            var earlier = dice.Pick(known).Request;
            request = dice.Percent(70) ? earlier : request with { Id = earlier.Id };
        }

        return Step.In(world, path, dryRun ? "usage dry" : "usage", request, UsageOperations.Record(path, request, dryRun), scope =>
            world.Record(scope, request, dryRun));
    }

    /// <summary>Takes back some of what was used, with its labels and time. Chance alone seldom meets those.</summary>
    public Step Correct(string path)
    {
        var recent = world.Find(path)?.Receipts.Values.Where(receipt => receipt.Request.Resources.ContainsKey("tokens")).TakeLast(5).ToList();
        if (recent is not [_, ..])
        {
            return Record(path);
        }

        var (earlier, time, _) = dice.Pick(recent);
        var less = new Dictionary<string, Quantity> { ["tokens"] = -dice.Pick(1, Math.Abs(earlier.Resources["tokens"].ToDecimal())) };
        var request = earlier with { Id = $"u{usageIds++}", Resources = less, Enforce = false, Time = earlier.Time ?? time };
        return Step.In(world, path, "usage", request, UsageOperations.Record(path, request), scope => world.Record(scope, request, dryRun: false));
    }

    public Step Settle(string path)
    {
        var (id, request) =
            (dice.Pick(Ids), new SettleRequest { Resources = new Dictionary<string, Quantity> { [dice.Pick("tokens", "exports")] = dice.Amount(8) } });
        if (world.Find(path)?.Settlements is [_, ..] settled && dice.Percent(30) && dice.Pick(settled) is var again)
        {
            (id, request) = (again.Id, new() { Resources = again.Hold.Settled! });
        }

        return Step.In(world, path, $"settle {id}", request, UsageOperations.Settle(path, id, request), scope =>
            world.Settle(scope, id, request.Resources));
    }

    private Step Put(string path, string id, ClaimRequest request, bool dryRun) => Step.In(
        world, path, $"claim {id}{(dryRun ? " dry" : "")}", request,
        ClaimOperations.Put(path, id, request, dryRun), scope => world.PutClaim(scope, id, request, dryRun));

    private bool MayWait(string path) => path.Split(':')[0] == WaitingOrganization;

    private Dictionary<string, Quantity> Amounts(string[] resources) =>
        dice.Some(40, resources).Append(dice.Percent(1) ? dice.Pick("unheard-of", "points") : dice.Pick(resources)).Distinct()
            .ToDictionary(name => name, _ => dice.Amount(6));

    private ClaimRequest Content(Amounts resources) => new()
    {
        Resources = resources,
        Labels = dice.Some(65, ("region", dice.Pick("north", "south", "west")), ("size", dice.Pick("small", "large")))
            .Concat(dice.Some(6, ("zone", "a"))).ToDictionary(),
        Offering = dice.Pick(null, null, null, Script.SharedOffering, Script.SharedOffering, "lane"),
    };
}
