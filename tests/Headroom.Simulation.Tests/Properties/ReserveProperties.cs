using Headroom.Engine.Claims;
using Headroom.Engine.Definitions;
using Headroom.Engine.Operations;
using Headroom.Engine.Verification;
using Headroom.Simulation.Tests.Steps;

namespace Headroom.Simulation.Tests.Properties;

/// <summary>What a reserve promises, in any tree, while no limit is lowered.</summary>
public class ReserveProperties
{
    private const int Pool = 30;
    private const int Team = 18;

    private static readonly DateTimeOffset Start = new(2028, 3, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly string[] Projects = ["acme:a", "acme:a:x", "acme:a:y", "acme:b", "acme:b:x", "acme:b:x:deep", "acme:c"];

    public static TheoryData<int> Seeds => MoneyProperties.Seeds;

    [Theory, MemberData(nameof(Seeds))]
    public async Task No_claim_within_a_reserve_is_refused_for_what_siblings_hold(int seed)
    {
        var dice = new Dice(seed);
        await using var telling = new Telling(Start);
        await telling.ApplyAsync($$"""
            - {kind: Resource, name: gpu, type: allocation}
            - {kind: Grant, scope: acme, name: pool, limits: [{resource: gpu, value: {{Pool}}}]}
            - {kind: Grant, scope: "acme:a", name: team, limits: [{resource: gpu, value: {{Team}}}]}
            {{string.Concat(Projects.Append(Story.Organization).Select(path => $"- {{kind: Scope, name: '{path}'}}\n"))}}
            """);

        Dictionary<string, decimal> reserves = [];
        Dictionary<(string Scope, string Id), decimal> claims = [];
        decimal UseOf(string scope) => claims.Where(claim => IsIn(claim.Key.Scope, scope)).Sum(claim => claim.Value);

        // A reserve below a project takes its room out of that project's own.
        decimal TakenOf(string scope) => claims.Where(claim => claim.Key.Scope == scope).Sum(claim => claim.Value)
            + Projects.Where(child => child[..child.LastIndexOf(':')] == scope).Sum(child => Math.Max(reserves.GetValueOrDefault(child), TakenOf(child)));

        var (journal, refusals, drawn) = ("", 0, 0);
        async Task<bool> PassesAsync(string text, Operation operation)
        {
            var reply = await telling.SendAsync(operation);
            journal += $"\n{text} -> {reply.Status}";
            Assert.True(reply.Problem is null or { Code: ProblemCodes.QuotaExceeded }, $"{reply.Problem}");
            refusals += reply.Problem is null ? 0 : 1;
            return reply.Problem is null;
        }

        for (var step = 0; step < 250; step++)
        {
            var (scope, id, amount) = (dice.Pick(Projects), $"c{dice.Below(3)}", dice.Percent(25) ? 0 : dice.Amount(8).ToDecimal());
            if (dice.Percent(20))
            {
                var reserve = Kinds.Grant.Put(scope, "kept", new() { Mode = "reserve", Limits = [new() { Resource = "gpu", Value = amount }] });
                reserves[scope] = await PassesAsync($"reserve {amount} for {scope}", reserve) ? amount : reserves.GetValueOrDefault(scope);
            }
            else if (await PassesAsync($"claim {amount} as {id} in {scope}", Claim(scope, id, amount, dryRun: false)))
            {
                claims[(scope, id)] = amount;
            }

            Assert.True(UseOf(Story.Organization) <= Pool && UseOf("acme:a") <= Team, $"A limit is passed.{journal}");
            foreach (var (project, unused) in reserves.Select(each => (each.Key, each.Value - TakenOf(each.Key))).Where(each => each.Item2 > 0))
            {
                var reply = await telling.SendAsync(Claim(project, "rest", unused, dryRun: true));
                Assert.True(reply.Problem is null, $"{project} is refused the {unused} that it has left: {reply.Problem?.Detail}{journal}");
                drawn++;
            }
        }

        Assert.True(refusals > 0 && drawn > 0, "The pool was never contested.");
        Assert.Empty((await telling.ReadAsync(VerificationOperations.CheckOrganizations(default))).Differences);
    }

    private static bool IsIn(string path, string scope) => $"{path}:".StartsWith($"{scope}:", StringComparison.Ordinal);

    // Those with the id c0 are holds.
    private static Operation<ClaimReply> Claim(string scope, string id, decimal amount, bool dryRun) => ClaimOperations.Put(
        scope, id, new() { Resources = new Dictionary<string, Quantity> { ["gpu"] = amount }, TtlSeconds = id == "c0" ? 600 : null }, dryRun);
}
