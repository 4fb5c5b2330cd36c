namespace Headroom.Simulation.Tests.Model;

internal static class PolicyRules
{
    public static Outcome? RefuseBlocked(this World world, IEnumerable<Scope> scopes, string action) =>
        scopes.Any(scope => scope.Policies.Values.Any(policy => policy.Actions.Contains(action) && Standing(world, scope, policy).Fired))
            ? Outcome.Refused(403, "policy_blocked")
            : null;

    public static Outcome StandingOf(this World world, Scope scope) => new(200, new StandingReply(
        null, scope.Organization.Account.IsLocked, [],
        [.. scope.Upward.SelectMany(each => each.Policies.Values, (each, policy) => Standing(world, each, policy))]));

    private static PolicyStanding Standing(World world, Scope scope, PolicyDefinition policy)
    {
        var period = world.PeriodOf(scope.Organization, policy.Period!);
        var span = period ?? new(DateTimeOffset.MinValue, DateTimeOffset.MaxValue);
        var value = policy.Watch == "cost"
            ? StatementRules.CostOf(scope, span)
            : new Gauge(new(new(scope, null), policy.Watch, [], [], null, null, false), [], period).Sum([.. world.Usage, .. world.Hours]);
        return new(scope.Path, policy.Name!, policy.Watch, policy.Threshold, value, value > policy.Threshold.ToDecimal(), policy.Actions, period?.End);
    }
}
