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

/// <summary>An organization's money. What each credit has left is worked out from the very beginning after every change.</summary>
internal sealed class Account
{
    private readonly List<Stretch> stretches = [new(DateTimeOffset.MinValue, null)];
    private List<Lot> lots = [];
    private bool wasEmpty;

    public bool Enforce { get; set; }

    public Dictionary<string, CreditRequest> Credits { get; } = [];

    public List<(DateTimeOffset Time, decimal Amount, bool IsLapse)> Funding { get; } = [];

    public List<Charge> Charges { get; } = [];

    public decimal Balance => Funding.Sum(each => each.Amount) - ChargedIn(stretches.Count);

    public bool IsLocked => Enforce && Balance < 0;

    public decimal PlanCredit => lots.Where(lot => lot.IsPlanCredit && !lot.HasLapsed).Sum(lot => lot.Left);

    public int TimesEmptied { get; private set; }

    public decimal LeftOf(string credit) => lots.Where(lot => lot.Id == credit && !lot.HasLapsed).Sum(lot => lot.Left);

    public Ratio ChargedFor(string resource) => stretches[^1].ChargedByItsEnd.GetValueOrDefault(resource, 0);

    /// <summary>Charges the parts of one sum for one resource, to be paid by the credit that there was at <paramref name="paidAt"/>.</summary>
    public void Charge(List<Charge> parts, DateTimeOffset paidAt, DateTimeOffset now)
    {
        Charges.AddRange(parts);
        var charge = parts[0] with { Cost = Ratio.Sum(parts.Select(part => part.Cost)) };
        var index = stretches.FindLastIndex(stretch => stretch.Start <= paidAt);
        foreach (var stretch in stretches[index..])
        {
            stretch.ChargedByItsEnd[charge.Resource] = charge.Cost + stretch.ChargedByItsEnd.GetValueOrDefault(charge.Resource, 0);
        }

        if (charge.Cost.Sign < 0 && ChargedIn(index + 1) < ChargedIn(index))
        {
            Begin(index + 1, paidAt, null);
        }

        Replay(charge.Span.Start < now ? charge.Span.Start : now);
    }

    public void Fund(string id, CreditRequest credit, DateTimeOffset now)
    {
        Credits[id] = credit;
        Funding.Add((now, credit.Amount.ToDecimal(), false));
        Begin(stretches.Count, now, id);
        Replay(now);
    }

    /// <summary>Adds plan credit. With <paramref name="carryUpTo"/> it is a renewal, at which what is left above that lapses first.</summary>
    public void AddPlanCredit(decimal amount, decimal? carryUpTo, DateTimeOffset now)
    {
        Funding.Add((now, amount, false));
        Begin(stretches.Count, now, null);
        stretches[^1] = stretches[^1] with { PlanCredit = (amount, carryUpTo) };
        Replay(now);
    }

    public void Lapse(DateTimeOffset now)
    {
        if (lots.Exists(lot => lot.ExpiresAt <= now && !lot.HasLapsed))
        {
            Begin(stretches.Count, now, null);
            Replay(now);
        }
    }

    public void WatchBalance() => (TimesEmptied, wasEmpty) = (TimesEmptied + (Balance < 0 && !wasEmpty ? 1 : 0), Balance < 0);

    private void Begin(int index, DateTimeOffset time, string? credit) =>
        stretches.Insert(index, new(time, credit) { ChargedByItsEnd = new(stretches[index - 1].ChargedByItsEnd) });

    // What is below nine places is carried, for each resource.
    private decimal ChargedIn(int first) => first == 0 ? 0 : stretches[first - 1].ChargedByItsEnd.Values.Sum(total => total.Floor);

    private void Replay(DateTimeOffset time)
    {
        var (before, purse) = (lots, new Purse());
        foreach (var (index, stretch) in stretches.Index())
        {
            purse.Lots.ForEach(lot => lot.HasLapsed = lot.ExpiresAt <= stretch.Start);
            if (stretch.Credit is { } id)
            {
                purse.Fund(id, Credits[id]);
            }

            if (stretch.PlanCredit is var (amount, carryUpTo))
            {
                purse.AddPlanCredit(amount, carryUpTo, stretch.Start);
            }

            purse.Charge(ChargedIn(index + 1) - ChargedIn(index));
        }

        lots = purse.Lots;
        Funding.AddRange(
            from lot in lots
            where lot.HasLapsed
            let known = before.Where(old => old.Id == lot.Id && old.HasLapsed).Sum(old => old.Left)
            where known != lot.Left
            select (lot.ExpiresAt > time ? lot.ExpiresAt.Value : time, known - lot.Left, true));
    }

    /// <summary>From one change of credit until the next.</summary>
    private sealed record Stretch(DateTimeOffset Start, string? Credit)
    {
        public (decimal Amount, decimal? CarryUpTo)? PlanCredit { get; init; }

        public Dictionary<string, Ratio> ChargedByItsEnd { get; init; } = [];
    }
}
