using System.Runtime.InteropServices;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Statements;

public enum Breakdown
{
    Resource,
    Claim,
    Scope,
}

/// <summary>What one resource cost. The quantity has nine places like money, and is as unbounded.</summary>
public sealed record StatementLine(string Resource, ScopePath? Scope, string? Claim, Money Quantity, Money Cost)
{
    /// <summary>What each rate added.</summary>
    public Seq<LinePart> Parts { get; init; }

    /// <summary>It takes off the part of an allocation that is free, which the lines of claims and scopes have at the full price.</summary>
    public bool IsIncluded { get; init; }
}

/// <summary>How an organization's balance moved: opening + credits - lapses - the statement's total = closing.</summary>
public sealed record Balances(Money Opening, Money Credits, Money Lapses, Money Closing);

/// <summary>
/// What a subtree was charged in a window, by the time that each charge is for. Every figure is the step of a running
/// total, so the statements of a window's parts add up to exactly its own.
/// </summary>
public sealed record Statement(Window Window, Seq<StatementLine> Lines, Balances? Balances)
{
    public Money Total => Money.Sum(Lines.Select(line => line.Cost));

    /// <summary>Takes time with the subtree's claims, and with the charges since the window began.</summary>
    public static Statement Of(ScopeNode scope, Window window, Breakdown by = Breakdown.Resource)
    {
        var (account, pricing) = (scope.Organization.Account, scope.Organization.Pricing);
        var isOrganization = scope.Parent is null;

        // An organization knows its totals as of now, and works back from them. A project has to count from the start.
        var outside = isOrganization ? new Window(window.End, Times.Latest) : new Window(Times.Earliest, window.Start);
        Dictionary<(string Resource, string? Scope, string? Claim, bool IsIncluded), LineSum> inside = [];
        List<CostPart> parts = [];
        Dictionary<string, Cost> before = isOrganization ? account.Accrual.Charged.ToDictionary() : [];
        foreach (var charge in Charging.ScanSince(scope, isOrganization ? window.Start : Times.Earliest))
        {
            parts.Clear();
            var (cost, rest) = (charge.Within(window, pricing, parts), charge.Within(outside, pricing));
            var total = before.GetValueOrDefault(charge.Resource);
            before[charge.Resource] = isOrganization ? total - cost - rest : total + rest;
            if (!cost.IsZero)
            {
                var path = by == Breakdown.Resource ? null : charge.Scope.Text;
                var isApart = path is not null && charge.Included is not null;
                var key = (charge.Resource, path, by == Breakdown.Claim ? charge.Claim : null, isApart);
                (CollectionsMarshal.GetValueRefOrAddDefault(inside, key, out _) ??= new()).Add(cost, parts);
            }
        }

        var chargedBefore = Map<Cost>.From(before).Total();
        List<StatementLine> lines = [];
        var ordered = inside.OrderBy(
            each => $"{each.Key.Resource} {each.Key.IsIncluded} {each.Key.Scope} {each.Key.Claim}", KeyOrder.Comparer);
        foreach (var ((resource, path, claim, isIncluded), sum) in ordered)
        {
            var start = before[resource];
            before[resource] = start + sum.Cost;
            var (money, quantity) = before[resource].Since(start);
            lines.Add(new(resource, ScopePath.TryParse(path), claim, quantity, money)
            {
                Parts = CostParts.Itemize(sum.Parts.Values, sum.Cost.Money, money),
                IsIncluded = isIncluded,
            });
        }

        var statement = new Statement(window, lines.ToSeq(), null);
        return isOrganization ? statement with { Balances = Balance(account, window, chargedBefore, statement.Total) } : statement;
    }

    /// <summary>The balance at a time, with what happened at that very time included.</summary>
    public static Money BalanceAt(Account account, Instant time)
    {
        var after = time + Times.Tick;
        return time >= account.Organization.Now
            ? Forecast.BalanceAt(account, time)
            : Of(account.Organization.Root, new(after, after)).Balances!.Opening;
    }

    private static Balances Balance(Account account, Window window, Money chargedBefore, Money total)
    {
        var since = Ledger.FundingSince(account, window.Start).ToList();
        var byLapsed = since
            .Where(entry => window.Contains(entry.Time))
            .ToLookup(entry => entry.Kind == EntryKind.Lapse, entry => entry.Amount);
        var opening = account.Accrual.Funds - Money.Sum(since.Select(entry => entry.Amount)) - chargedBefore;
        var (credits, lapses) = (Money.Sum(byLapsed[false]), -Money.Sum(byLapsed[true]));
        return new(opening, credits, lapses, opening + credits - lapses - total);
    }

    private sealed class LineSum
    {
        public Cost Cost { get; private set; }

        public Dictionary<Rate, CostPart> Parts { get; } = [];

        public void Add(Cost cost, List<CostPart> parts)
        {
            Cost += cost;
            parts.ForEach(part => Parts[part.Rate] = Parts.GetValueOrDefault(part.Rate)?.Plus(part) ?? part);
        }
    }
}
