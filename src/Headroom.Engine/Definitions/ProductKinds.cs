using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

/// <summary>The fields that plans and add-ons share.</summary>
internal abstract class ProductKind<T, TStored>(string name) : MapKind<T, TStored>(name, Permission.Operate)
    where T : ProductDefinition
    where TStored : Product
{
    protected static TStored Read(Platform platform, T document, Product product) => (TStored)(product with
    {
        DisplayName = Names.Text(document.DisplayName, "displayName", Names.MaxLength),
        Description = Names.Text(document.Description, "description"),
        Price = document.Price is { } price ? Fields.Sum(price, "price") : null,
        Credit = document.Credit is { } credit
            ? new(Fields.Sum(credit.Amount, "credit.amount"), Fields.Sum(credit.CarryUpTo ?? 0, "credit.carryUpTo"))
            : null,
        Limits = LimitEntries.Read(platform, document.Limits),
        OperatorOnly = document.SelfService == false,
        Disabled = document.Disabled == true,
        Providers = Labels.Parse(document.Providers, "providers"),
    });

    protected static T Show(Catalog catalog, TStored product, ProductDefinition document) => (T)(document with
    {
        Name = product.Name,
        DisplayName = product.DisplayName,
        Description = product.Description,
        Price = product.Price?.Show(),
        Credit = product.Credit is var (amount, carried) ? new(amount.Show(), carried.IsZero ? default(Quantity?) : carried.Show()) : null,
        Limits = LimitEntries.Show(catalog, product.Limits),
        SelfService = product.OperatorOnly ? false : null,
        Disabled = product.Disabled ? true : null,
        Providers = product.Providers.ShowAll(),
    });
}

internal sealed class AddonKind() : ProductKind<AddonDefinition, Addon>("Addon")
{
    internal override Map<Addon> Stored(Platform platform, ScopeNode? scope) => platform.Catalog.Addons;

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => CatalogEdits.DeleteAddon(platform, name);

    internal override Change Put(Platform platform, AddonDefinition document) =>
        CatalogEdits.Put(platform, Read(platform, document, new Addon(Names.Id(document.Name, "name"))));

    internal override AddonDefinition Show(Platform platform, ScopeNode? scope, Addon stored) =>
        Show(platform.Catalog, stored, new AddonDefinition());
}

internal sealed class PlanKind() : ProductKind<PlanDefinition, Plan>("Plan")
{
    internal override Map<Plan> Stored(Platform platform, ScopeNode? scope) => platform.Catalog.Plans;

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => CatalogEdits.DeletePlan(platform, name);

    internal override Change Put(Platform platform, PlanDefinition document)
    {
        Resource Counted(string name, string field) => LimitEntries.Counted(platform.Catalog, name, field);
        Overhead ReadOverhead(OverheadEntry entry, string at)
        {
            var resource = Counted(entry.Resource, $"{at}.resource");
            return new(resource.Name, platform.ReadAmount(resource, entry.PerProject, $"{at}.perProject"));
        }

        DerivedLimit ReadDerived(DerivedEntry entry, string at) => new(
            Counted(entry.Resource, $"{at}.resource").Name,
            Counted(entry.From, $"{at}.from").Name,
            TypedNumbers.ReadDecimal(entry.Ratio.Text, $"{at}.ratio"));

        return CatalogEdits.Put(platform, Read(platform, document, new Plan(Names.Id(document.Name, "name"))
        {
            Interval = BillingInterval.Parse(document.Interval),
            Cycle = document.Cycle switch
            {
                null => null,
                "month" => BillingInterval.Month,
                var other => throw Refusal.Invalid("cycle", $"must be month, not {Names.Quote(other)}").AsException(),
            },
            Features = Fields.Each(document.Features, "features", Labels.Value),
            Overhead = Fields.Each(document.Overhead, "overhead", ReadOverhead).Unique("overhead", each => each.Resource),
            Derived = Fields.Each(document.Derived, "derived", ReadDerived).Unique("derived", each => each.Resource),
            Default = document.Default == true,
            Recommended = document.Recommended == true,
            TrialDays = document.TrialDays ?? 0,
            Fallback = Fields.OptionalId(document.Fallback, "fallback"),
            LimitRange = Labels.Parse(document.LimitRange, "limitRange"),
        }));
    }

    internal override PlanDefinition Show(Platform platform, ScopeNode? scope, Plan stored) =>
        Show(platform.Catalog, stored, new PlanDefinition
        {
            Interval = stored.Interval.ToString(),
            Cycle = stored.Cycle?.ToString(),
            Features = stored.Features.ShowAll(text => text),
            Overhead = stored.Overhead.ShowAll(each => new OverheadEntry(each.Resource, each.PerProject.Show())),
            Derived = stored.Derived.ShowAll(each => new DerivedEntry(each.Resource, each.From, each.Ratio.Show())),
            Default = stored.Default ? true : null,
            Recommended = stored.Recommended ? true : null,
            TrialDays = stored.TrialDays > 0 ? stored.TrialDays : null,
            Fallback = stored.Fallback,
            LimitRange = stored.LimitRange.ShowAll(),
        });
}
