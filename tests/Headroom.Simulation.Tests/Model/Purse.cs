namespace Headroom.Simulation.Tests.Model;

internal sealed class Lot(string? id, DateTimeOffset? expiresAt, int priority)
{
    public string? Id => id;

    /// <summary>Plan credit has none until it is renewed.</summary>
    public DateTimeOffset? ExpiresAt { get; set; } = expiresAt;

    public bool IsPlanCredit { get; init; }

    public int Priority => priority;

    /// <summary>Once it has lapsed, this is what lapsed.</summary>
    public decimal Left { get; set; }

    public bool HasLapsed { get; set; }
}

/// <summary>Credits paying for charges, in order of time.</summary>
internal sealed class Purse
{
    private readonly Stack<(Lot Lot, decimal Sum)> payments = [];
    private decimal unpaidCharges;
    private decimal unpaidDebits;

    public List<Lot> Lots { get; } = [];

    public void Fund(string id, CreditRequest credit)
    {
        var amount = credit.Amount.ToDecimal();
        if (amount > 0)
        {
            Lots.Add(new(id, credit.ExpiresAt, credit.Priority ?? 100) { Left = amount });
        }
        else
        {
            unpaidDebits -= amount;
        }

        PayDebts(credit.Reverses);
    }

    /// <summary>All plan credit is in one lot. A renewal ends that lot, and moves what carries over to the next.</summary>
    public void AddPlanCredit(decimal amount, decimal? carryUpTo, DateTimeOffset now)
    {
        var lot = Lots.Find(each => each.IsPlanCredit && !each.HasLapsed);
        if (lot is not null && carryUpTo is { } most)
        {
            var carried = Math.Min(lot.Left, most);
            (lot.Left, lot.ExpiresAt, lot.HasLapsed) = (lot.Left - carried, now, true);
            (amount, lot) = (amount + carried, null);
        }

        if (lot is null)
        {
            Lots.Add(lot = new($"plan {Lots.Count(each => each.IsPlanCredit)}", null, 50) { IsPlanCredit = true });
        }

        lot.Left += amount;
        PayDebts(null);
    }

    public void Charge(decimal sum)
    {
        unpaidCharges += sum;
        while (unpaidCharges < 0)
        {
            var (lot, paid) = payments.TryPop(out var last) ? last : (Nameless(), -unpaidCharges);
            var returned = Math.Min(paid, -unpaidCharges);
            (lot.Left, unpaidCharges) = (lot.Left + returned, unpaidCharges + returned);
            if (returned < paid)
            {
                payments.Push((lot, paid - returned));
            }

            PayDebts(null);
        }

        PayDebts(null);
    }

    private Lot Nameless()
    {
        if (!Lots.Exists(lot => lot.Id is null && lot.Left > 0))
        {
            Lots.Add(new(null, null, 100));
        }

        return Lots.FindLast(lot => lot.Id is null)!;
    }

    private void PayDebts(string? first)
    {
        var usable = Lots.Where(lot => !lot.HasLapsed)
            .OrderByDescending(lot => first is not null && lot.Id == first)
            .ThenBy(lot => lot.Priority)
            .ThenBy(lot => lot.ExpiresAt ?? DateTimeOffset.MaxValue);
        foreach (var lot in usable)
        {
            var charges = Math.Clamp(unpaidCharges, 0, lot.Left);
            var debits = Math.Min(unpaidDebits, lot.Left - charges);
            (lot.Left, unpaidCharges, unpaidDebits) = (lot.Left - charges - debits, unpaidCharges - charges, unpaidDebits - debits);
            if (charges > 0)
            {
                payments.Push((lot, charges));
            }
        }
    }
}
