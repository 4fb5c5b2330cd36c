namespace Headroom.Simulation.Tests.Model;

/// <summary>What was charged for usage at one time, or evenly for an allocation over a span.</summary>
internal sealed record Charge(Place[] Places, string Resource, Span Span, Ratio Cost, Ratio Quantity)
{
    /// <summary>How much of it is for before a time, from 0 to 1.</summary>
    public Ratio Before(DateTimeOffset time) =>
        time <= Span.Start ? 0
        : time >= Span.End ? 1
        : (Ratio)(decimal)(long)(time - Span.Start).TotalSeconds / (decimal)(Span.End - Span.Start).TotalSeconds;
}

/// <summary>An organization's money.</summary>
internal sealed class Account
{
    private readonly Dictionary<string, Ratio> charged = [];
    private readonly List<Lot> lots = [];
    private bool wasEmpty;

    public bool Enforce { get; set; }

    public Dictionary<string, CreditRequest> Credits { get; } = [];

    public List<(DateTimeOffset Time, decimal Amount, bool IsLapse)> Funding { get; } = [];

    public List<Charge> Charges { get; } = [];

    /// <summary>What is below nine places is carried, for each resource.</summary>
    public decimal Balance => Funding.Sum(each => each.Amount) - charged.Values.Sum(total => total.Floor);

    public bool IsLocked => Enforce && Balance < 0;

    public int TimesEmptied { get; private set; }

    public decimal LeftOf(string credit) => lots.Where(lot => lot.Id == credit).Sum(lot => lot.Left);

    public void Charge(Charge charge) => Change(new(null, null, 100), () =>
    {
        Charges.Add(charge);
        charged[charge.Resource] = charge.Cost + charged.GetValueOrDefault(charge.Resource, 0);
    });

    public void Fund(string id, CreditRequest credit, DateTimeOffset now) => Change(new(id, credit.ExpiresAt, credit.Priority ?? 100), () =>
    {
        Credits[id] = credit;
        Funding.Add((now, credit.Amount.ToDecimal(), false));
    });

    public void Lapse(DateTimeOffset now)
    {
        Funding.AddRange(lots.Where(lot => lot.ExpiresAt <= now).Select(lot => (now, -lot.Left, true)));
        lots.RemoveAll(lot => lot.ExpiresAt <= now);
    }

    public void WatchBalance() => (TimesEmptied, wasEmpty) = (TimesEmptied + (Balance < 0 && !wasEmpty ? 1 : 0), Balance < 0);

    // The lots always add up to the balance, or to nothing while there is debt. A rise goes to a new lot, and a fall comes out of the old ones.
    private void Change(Lot fresh, Action change)
    {
        change();
        var rise = Math.Max(Balance, 0) - lots.Sum(lot => lot.Left);
        if (rise > 0)
        {
            fresh.Left = rise;
            lots.Add(fresh);
        }

        foreach (var lot in lots.OrderBy(lot => lot.Priority).ThenBy(lot => lot.ExpiresAt ?? DateTimeOffset.MaxValue))
        {
            var taken = Math.Clamp(-rise, 0, lot.Left);
            (lot.Left, rise) = (lot.Left - taken, rise + taken);
        }
    }

    private sealed record Lot(string? Id, DateTimeOffset? ExpiresAt, int Priority)
    {
        public decimal Left { get; set; }
    }
}
