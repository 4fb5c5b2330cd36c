namespace Headroom.WebConsole.Tenants;

public sealed class Rankings(HeadroomEngine engine)
    : CachedView<TenantRanking>(engine, TenantViews.ByUtilization(), view => (view.AsOf, view.Tenants.Count));

public sealed class CachedRevenue(HeadroomEngine engine)
    : CachedView<Revenue>(engine, RevenueViews.ByPlan(), view => (view.AsOf, view.Plans.Sum(plan => plan.Tenants)));

public sealed class CachedInvoices(HeadroomEngine engine)
    : CachedView<RecentInvoices>(engine, InvoiceViews.Recent(), view => (view.AsOf, view.Invoices.Count));

public sealed class CachedRefusals(HeadroomEngine engine)
    : CachedView<RecentRefusals>(engine, RefusalViews.Recent(), view => (view.AsOf, view.Tenants));
