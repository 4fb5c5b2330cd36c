namespace Headroom.Core.Billing;

/// <summary>How an organization's account is run. What is null follows the installation's settings.</summary>
public sealed record AccountTerms
{
    public bool? Enforce { get; init; }

    public bool PauseWhenLocked { get; init; }

    /// <summary>Below this, credit is low. By default a fifth of the last deposit.</summary>
    public Money? Threshold { get; init; }

    public string? Email { get; init; }

    public Seq<FormerZone> FormerZones { get; init; }
}

/// <summary>The part of an account that decisions change. It is kept in the organization's head.</summary>
/// <param name="AccruedTo">The second up to which <paramref name="Charged"/> includes the allocations.</param>
/// <param name="Pools">What is running and reserved.</param>
/// <param name="Charged">All charges ever, exact, by resource.</param>
public sealed record Accrual(Instant AccruedTo, Seq<Pool> Pools, Map<Cost> Charged)
{
    /// <summary>All credits ever, less what lapsed or was taken away.</summary>
    public Money Funds { get; init; }

    public Money Balance => Funds - Charged.Total();
}

/// <summary>An organization's money as of its current time. Reading it changes nothing.</summary>
public sealed class Account(Organization organization)
{
    private static readonly AccountTerms Usual = new();
    private Months? months;

    public Organization Organization => organization;

    public AccountTerms Terms => organization.Root.Scope.Account ?? Usual;

    public bool IsEnforced => Terms.Enforce ?? organization.Settings.EnforceCredit;

    public Months Months => months ??= new(organization.Zone, Terms.FormerZones);

    /// <summary>False until it has had a charge, a credit or a plan with a price.</summary>
    public bool IsOpen => organization.Head.Accrual is not null;

    public Accrual Accrual
    {
        get => AccrualAt(organization.Now);
        internal set
        {
            var opens = !IsOpen;
            organization.Head = organization.Head with { Accrual = value };
            organization.MoneyMoved = true;
            if (opens)
            {
                Bookkeeping.Open(this, value.AccruedTo);
            }
        }
    }

    public Books Books
    {
        get => organization.Records.Get(Tables.Books) ?? new();
        internal set => organization.Records.Set(Tables.Books, "", value);
    }

    public Money Balance => Accrual.Balance;

    public Money Held => Accrual.Pools.Reserved(organization.Catalog, organization.Now).Floor;

    public bool IsLocked => IsEnforced && Balance.IsNegative;

    public Money? Threshold => Terms.Threshold ?? (Books.LastDeposit is { } deposit ? new Money(deposit.Nanos / 5) : null);

    /// <summary>The accrual as it will be at a later time, if no claim changes.</summary>
    public Accrual AccrualAt(Instant time)
    {
        var second = time.WholeSecond();
        var accrual = organization.Head.Accrual ?? new(second, [], Map<Cost>.Empty);
        return accrual.AccruedTo >= second
            ? accrual
            : accrual with { AccruedTo = second, Charged = accrual.Pools.Accrue(accrual.Charged, organization.Catalog, accrual.AccruedTo, second, Months) };
    }

    /// <summary>Changes the terms.</summary>
    public void Put(AccountTerms terms)
    {
        if (terms == Terms)
        {
            return;
        }

        Store(terms);
        organization.Root.Audit("account.put", null);
        Open();
        WaitingRoom.RoomAppeared(organization.Root);
    }

    /// <summary>Starts its books if need be, and has its lines looked at.</summary>
    internal void Open() => Accrual = AccrualAt(organization.Now);

    /// <summary>Notes the time zone that the organization has just left.</summary>
    internal void LeaveZone(string? zone)
    {
        if (IsOpen)
        {
            Store(Terms with { FormerZones = Terms.FormerZones.Add(new(zone, organization.Now)) });
        }

        months = null;
    }

    private void Store(AccountTerms terms) => organization.Root.Scope = organization.Root.Scope with { Account = terms };
}
