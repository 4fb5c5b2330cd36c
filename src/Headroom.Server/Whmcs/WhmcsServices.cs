using System.Globalization;
using Headroom.Core.Audit;
using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Payments;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Payments;

namespace Headroom.Server.Whmcs;

internal enum WhmcsAction
{
    Create,
    Change,
    Suspend,
    Unsuspend,
    Terminate,
    Renew,
}

/// <summary>What WHMCS has done to a service, and when.</summary>
internal sealed record WhmcsCommand(WhmcsAction Action, string Service, string Client, Instant SentAt)
{
    /// <summary>The organization's name as the customer typed it. It is used only when the service is first created.</summary>
    public string? Organization { get; init; }

    public string? Plan { get; init; }

    /// <summary>The service's configurable options, by their names in WHMCS.</summary>
    public Map<string> Options { get; init; } = Map<string>.Empty;
}

/// <summary>
/// Applies WHMCS's actions on a service, which is one organization's subscription. People retry actions, so each is safe to repeat.
/// </summary>
internal static class WhmcsServices
{
    public static PaymentProvider Provider { get; } = PaymentProviders.Named("whmcs");

    /// <summary>Applies the command, and returns the link from the service to its organization.</summary>
    public static PayerLink Apply(Platform platform, WhmcsCommand command)
    {
        var link = Payers.LinkOf(platform, Provider, command.Service);
        if (command.SentAt <= link?.LastMessage)
        {
            throw Refusal.Conflict($"This message, or a later one about service {command.Service}, was already acted on.").AsException();
        }

        var organization = link?.Open(platform) ?? (command.Action == WhmcsAction.Create ? Attach(platform, command) : null);
        if (organization is not null)
        {
            Act(organization, command);
            link = new(organization.Name, organization.Id);
        }
        else if (link is null || command.Action != WhmcsAction.Terminate)
        {
            // A service whose organization was deleted can still be terminated, or WHMCS could never close it.
            throw Refusal.NotFound("organization for service", command.Service).AsException();
        }

        Payers.SetLink(platform, Provider, command.Service, link with { LastMessage = command.SentAt });
        return link;
    }

    public static Addon? AddonFor(Catalog catalog, string option) =>
        catalog.Addons.Values.FirstOrDefault(addon => addon.Providers["whmcs.configurableOptionName"] == option);

    private static Organization Attach(Platform platform, WhmcsCommand command)
    {
        var typed = command.Organization?.Trim();
        var name = ScopePath.Parse(string.IsNullOrEmpty(typed) ? $"whmcs-{command.Service}" : typed, "organization");
        Invalid.ThrowIf(!name.IsOrganization, "organization", "can't hold a colon");

        if (platform.Open(name) is { } existing)
        {
            return Payers.Find(existing, Provider)?.Customer == command.Client
                ? existing
                : throw Refusal.Conflict($"The organization {name} does not belong to client {command.Client}. Choose another name.")
                    .AsException();
        }

        var made = ScopeEdits.Put(platform, name, scope => scope).Node.Organization;
        Payers.Assign(made, Provider, command.Client);
        return made;
    }

    private static void Act(Organization organization, WhmcsCommand command)
    {
        var payer = Payers.Find(organization, Provider);
        if (Next(organization, payer, command) is { } next)
        {
            // Staff can move a service to another client, and its organization goes with it.
            Payers.Store(organization, payer! with { Customer = command.Client });
            Payers.Follow(organization, next);
        }

        organization.Root.Audit($"billing.{command.Action.Word()}", command.Service);
    }

    // The subscription after the command, or null if it stays as it is.
    private static PaidSubscription? Next(Organization organization, Payer? payer, WhmcsCommand command)
    {
        var held = payer?.Subscription is { Status: not SubscriptionStatus.Canceled } current && current.Id == command.Service
            ? current
            : null;
        var isFree = payer is { Subscription: null or { Status: SubscriptionStatus.Canceled } } && payer.Customer == command.Client;
        return (command.Action, held) switch
        {
            (WhmcsAction.Create, null) when isFree => Ordered(organization, command, null) with { Anchor = organization.Now },
            (WhmcsAction.Create, null) =>
                throw Refusal.Conflict($"The organization {organization.Name} has another service or owner.").AsException(),
            (WhmcsAction.Terminate or WhmcsAction.Suspend, null) => null,
            (_, null) => throw Refusal.Conflict($"Service {command.Service} was terminated. Create it again first.").AsException(),
            (WhmcsAction.Create, _) => Ordered(organization, command, held),
            (WhmcsAction.Change, _) => Ordered(organization, command, held) with { Status = held.Status },
            (WhmcsAction.Suspend, _) => held with { Status = SubscriptionStatus.Suspended },
            (WhmcsAction.Unsuspend, _) => held with { Status = SubscriptionStatus.Active },
            (WhmcsAction.Terminate, _) => held with { Status = SubscriptionStatus.Canceled, HasEnded = true },

            // A renewal does not end a suspension. WHMCS sends a separate unsuspend if the missing payment was its only cause.
            _ => null,
        };
    }

    // WHMCS has already billed the order, so a downgrade applies whether or not it fits.
    private static PaidSubscription Ordered(Organization organization, WhmcsCommand command, PaidSubscription? held)
    {
        var (plan, addons) = (Names.Id(command.Plan, "plan"), Map<int>.Empty);
        foreach (var (option, value) in command.Options)
        {
            if (AddonFor(organization.Catalog, option) is { } addon && value is not ("" or "0"))
            {
                addons = int.TryParse(value, NumberStyles.None, CultureInfo.InvariantCulture, out var quantity)
                    ? addons.With(addon.Name, quantity)
                    : throw Refusal.Invalid("options", $"{Names.Quote(option)} must be a quantity, not {Names.Quote(value)}").AsException();
            }
        }

        SelfService.CheckOffered(organization, plan, addons, held, byOperator: false);
        return new(command.Service, plan, SubscriptionStatus.Active, addons) { Anchor = held?.Anchor };
    }
}
