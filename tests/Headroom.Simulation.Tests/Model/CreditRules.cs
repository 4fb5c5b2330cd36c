namespace Headroom.Simulation.Tests.Model;

internal static class CreditRules
{
    private static readonly Outcome Exhausted = Outcome.Refused(402, "credit_exhausted");

    public static Outcome PutCredit(this World world, Account account, string id, CreditRequest request)
    {
        if (account.Credits.TryGetValue(id, out var first))
        {
            return first == request ? new(200, Show(account, id)) : Outcome.Conflict;
        }

        if (request.Reverses is { } named && !(account.Credits.GetValueOrDefault(named)?.Amount.ToDecimal() > 0))
        {
            return Outcome.Invalid;
        }

        account.Fund(id, request, world.Now);
        return new(201, Show(account, id));
    }

    public static Outcome CreditsOf(Account account) => new(200, new Page<CreditReply>(
        [.. account.Credits.Keys.Select(id => Show(account, id)), new("plan:", 0, account.PlanCredit, null, 0, null, default, null)]));

    public static Outcome BalanceOf(this World world, Scope organization)
    {
        var (account, held) = (organization.Account, Held(world, organization, world.Entries()).Floor);
        return new(200, new BalanceReply(account.Balance, held, account.Balance - held, account.IsLocked, "EUR", null));
    }

    /// <summary>What a hold would reserve on top of the organization's other holds.</summary>
    public static decimal WouldReserve(this World world, Claim? old, Claim hold)
    {
        List<Entry> others = [.. world.Claims.Where(claim => !ReferenceEquals(claim, old)).SelectMany(world.EntriesOf)];
        return (Held(world, hold.Scope.Organization, [.. others, .. world.EntriesOf(hold)]) - Held(world, hold.Scope.Organization, others)).Floor;
    }

    /// <summary>Whether the organization can pay for some claims' entries replacing others.</summary>
    public static Outcome? RefuseUnpaid(this World world, Scope organization, List<Entry> all, List<Entry> removed, List<Entry> added)
    {
        if (!organization.Account.Enforce)
        {
            return null;
        }

        List<Entry> after = [.. all, .. added, .. removed.Select(entry => entry.Negated())];
        Ratio Rate(List<Entry> entries) => world.RateOf(organization, Claimed(world, organization, entries, "allocation"));
        var (dearer, reserving) = (Rate(after) - Rate(all), Held(world, organization, after) - Held(world, organization, all));
        var needed = reserving + (dearer.Sign > 0 ? Rate(after) * 3600 : 0);
        return dearer.Sign > 0 || reserving.Sign > 0 ? RefuseIfShort(world, organization, all, needed)
            : organization.Account.IsLocked && world.Grows(all, removed, added) ? Exhausted
            : null;
    }

    /// <summary>Usage must fit as one more estimate would, on top of those that are held.</summary>
    public static Outcome? RefuseUnpaid(this World world, Scope organization, List<Entry> usage)
    {
        if (!organization.Account.Enforce)
        {
            return null;
        }

        var all = world.Entries();
        var needed = world.ReservedBy(organization, [.. Claimed(world, organization, all, "metered"), .. usage]) - Held(world, organization, all);
        return needed.Sign > 0 ? RefuseIfShort(world, organization, all, needed) : organization.Account.IsLocked ? Exhausted : null;
    }

    private static Outcome? RefuseIfShort(World world, Scope organization, List<Entry> all, Ratio needed) =>
        organization.Account.IsLocked || (needed + Held(world, organization, all).Floor - organization.Account.Balance).Sign > 0
            ? Exhausted
            : null;

    private static Ratio Held(World world, Scope organization, List<Entry> entries) =>
        world.ReservedBy(organization, Claimed(world, organization, entries, "metered"));

    // What the organization's claims and holds have of one type of resource.
    private static List<Entry> Claimed(World world, Scope organization, List<Entry> entries, string type) =>
        entries.FindAll(entry => entry.UsedAt is null && world.Resources[entry.Resource].Type == type && entry.Organization == organization);

    private static CreditReply Show(Account account, string id) => new(id, account.Credits[id].Amount, account.LeftOf(id), null, 0, null, default, null);
}
