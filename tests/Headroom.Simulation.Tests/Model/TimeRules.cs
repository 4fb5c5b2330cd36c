namespace Headroom.Simulation.Tests.Model;

internal static class TimeRules
{
    /// <summary>Lets time pass, stopping wherever something may change by itself.</summary>
    public static void Advance(this World world, DateTimeOffset to)
    {
        while (world.Now < to)
        {
            var next = world.Events().Append(to).Min();
            world.ChargeAllocations(next);
            world.CountHours(next);
            world.Now = next;
            foreach (var organization in world.Organizations)
            {
                organization.Account.Lapse(next);
                organization.Account.WatchBalance();
                world.MoveOn(organization);
            }

            foreach (var hold in world.Claims.FindAll(claim => claim.ExpiresAt <= world.Now))
            {
                world.Release(hold.Scope, hold.Id);
            }

            world.React();
        }
    }

    /// <summary>What follows from any change.</summary>
    public static void React(this World world)
    {
        world.Remember();
        world.Organizations.ToList().ForEach(world.GivePlanCredit);
        world.WatchOverage();
        world.Admit();
        world.Scopes.ForEach(scope => scope.Account.WatchBalance());
    }

    public static IEnumerable<DateTimeOffset> Events(this World world)
    {
        IEnumerable<DateTimeOffset?> times =
        [
            .. world.Claims.Select(claim => claim.ExpiresAt),
            .. world.Scopes.SelectMany(scope => scope.Grants.Values).SelectMany(grant => new[] { grant.NotBefore, grant.ExpiresAt }),
            .. world.Organizations.Select(organization => organization.Subscription?.ChangesAt),
            .. world.Organizations.Select(organization => organization.Tariffs).Append(world.Tariffs)
                .SelectMany(book => book.Versions).SelectMany(tariff => new[] { tariff.ValidFrom, tariff.ValidTo }),
            .. world.Organizations.SelectMany(organization => organization.Account.Credits.Values).Select(credit => credit.ExpiresAt),
            .. world.Organizations.Append(null)
                .SelectMany(organization => new[] { world.PeriodOf(organization, "day")?.End, world.PeriodOf(organization, "billing")?.End }),
        ];
        return times.OfType<DateTimeOffset>().Where(time => time > world.Now);
    }
}
