using System.Globalization;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Scopes;

/// <summary>One organization's tree: the unit of consistency. Its state and each scope are read once, and written through.</summary>
public sealed class Organization
{
    // Most commands use one project, which needs no dictionary.
    private ScopeNode? firstProject;
    private Dictionary<string, ScopeNode>? projects;
    private OrganizationState state;
    private (Scope? Scope, Pricing Value) pricing;

    internal Organization(Platform platform, IRecords records, Scope root)
    {
        (Platform, Name, Records, Now) = (platform, root.Path, records, platform.Now);
        Root = new ScopeNode(this, null, root);
        state = records.Get(OrganizationState.Table) ?? OrganizationState.Empty;
        BalanceCheckedFor = (state.Accrual, root.Account);
    }

    public Platform Platform { get; }

    public ScopePath Name { get; }

    public IRecords Records { get; }

    public ScopeNode Root { get; }

    /// <summary>The platform's time, or while catching up the time at which each thing was due.</summary>
    public Instant Now { get; internal set; }

    public string Id => Root.Id;

    public Catalog Catalog => Platform.Catalog;

    public Settings Settings => Platform.Settings;

    public DateTimeZone Zone => Times.Zone(Root.Scope.TimeZone);

    /// <summary>The prices that it pays, as its scope and the catalog now stand.</summary>
    public Pricing Pricing
    {
        get
        {
            var scope = Root.Scope;
            if (!ReferenceEquals(pricing.Scope, scope) || !ReferenceEquals(pricing.Value.Catalog, Catalog))
            {
                pricing = (scope, new(Catalog, new(Zone, scope.Account?.FormerZones ?? []))
                {
                    Organization = Id,
                    Own = scope.Prices,
                    Plan = scope.Subscription?.Plan,
                    FormerPlans = scope.FormerPlans,
                });
            }

            return pricing.Value;
        }
    }

    /// <summary>Whether there has ever been a tariff that might apply to it.</summary>
    public bool HasTariffs => Catalog.Prices.Count > 0 || Root.Scope.Prices.Count > 0;

    public OnExceed? OnExceed => Root.Scope.OnExceed;

    public Subscription? Subscription => Root.Scope.Subscription;

    public OrganizationState State
    {
        get => state;
        internal set => Records.Set(OrganizationState.Table, "", state = value);
    }

    /// <summary>The command has opened it, and not only loaded it, so it is kept caught up until the command ends.</summary>
    internal bool IsOpen { get; set; }

    internal bool IsDeleted { get; set; }

    /// <summary>The money and the terms that the balance was last compared with its thresholds for.</summary>
    internal (Accrual? Accrual, AccountTerms? Terms) BalanceCheckedFor { get; set; }

    /// <summary>The lowest key of the timers that have been set since this was last cleared.</summary>
    internal string? FirstNewTimer { get; set; }

    public ScopeNode? Find(ScopePath path)
    {
        if (path == Name)
        {
            return Root;
        }

        if ((firstProject?.Path == path ? firstProject : projects?.GetValueOrDefault(path.Text)) is { } known)
        {
            return known;
        }

        if (Records.Get(Scope.Table, path.Text) is not { } scope)
        {
            return null;
        }

        var node = new ScopeNode(this, path.Depth == 2 ? Root : Find(path.Parent!.Value), scope);
        return firstProject is null ? firstProject = node : (projects ??= [])[path.Text] = node;
    }

    /// <summary>The subscription that a payment provider is collecting for, unless an operator has ended it here.</summary>
    public PaidSubscription? FindPaidSubscription() =>
        Subscription is { IsOnFloor: false } && Records.Get(Payer.Table, Id)?.Subscription is { IsRunning: true } paid
        && !(paid.EndsAt <= Now)
            ? paid
            : null;

    /// <summary>The plan's periods from the subscription's anchor, and calendar months without one.</summary>
    public BillingCycle CycleOf(Subscription? subscription)
    {
        if (subscription is null)
        {
            return new(BillingInterval.Month, null, Root.Scope.TimeZone);
        }

        var plan = Catalog.Plans[subscription.Plan]!;
        var length = FormerPriceOf(plan) is { } former ? former.Cycle ?? former.Interval!.Value : plan.Cycle ?? plan.Interval;
        return new(length, subscription.Anchor, BillingZone(subscription));
    }

    public Window BillingPeriod(Subscription? subscription, Instant time) => CycleOf(subscription).Around(time);

    /// <summary>A key that sorts after all earlier ones of this root, and by time among those of other roots.</summary>
    public string NextKey()
    {
        State = State with { Sequence = State.Sequence + 1 };
        return Now.Key() + State.Sequence.ToString("x10", CultureInfo.InvariantCulture);
    }

    /// <summary>Removes the row of a scope that is deleted or moved.</summary>
    internal void Remove(ScopePath path)
    {
        Records.Set(Scope.Table, path.Text, null);
        projects?.Remove(path.Text);
        firstProject = firstProject?.Path == path ? null : firstProject;
    }

    /// <summary>The price as of the last edit of the definitions that the organization has caught up with.</summary>
    internal Money PriceOf(Product product) => FormerPriceOf(product)?.Price ?? product.Price ?? Money.Zero;

    /// <summary>The interval as of the last edit of the definitions that the organization has caught up with.</summary>
    internal BillingInterval IntervalOf(Plan plan) => FormerPriceOf(plan)?.Interval ?? plan.Interval;

    /// <summary>The credit as of the last edit of the definitions that the organization has caught up with.</summary>
    internal RenewingCredit? CreditOf(Product product) => FormerPriceOf(product) is { } former ? former.Credit : product.Credit;

    private FormerPrice? FormerPriceOf(Product product) => State.Reviewed == Catalog.Revision
        ? null
        : Catalog.FormerPrices.FirstOrDefault(former => former.Revision > State.Reviewed && former.IsOf(product));

    // Periods that a payment provider has anchored turn when it charges, whatever the organization's own zone.
    private string? BillingZone(Subscription subscription) =>
        Root.Scope.TimeZone is not null && Records.Get(Payer.Table, Id)?.CountsInUtcFrom(subscription.Anchor) == true
            ? null
            : Root.Scope.TimeZone;
}
