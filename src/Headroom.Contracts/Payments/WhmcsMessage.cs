namespace Headroom.Contracts;

/// <summary>What the WHMCS module sends.</summary>
/// <param name="Action"><c>create</c>, <c>change</c>, <c>suspend</c>, <c>unsuspend</c>, <c>terminate</c> or <c>renew</c>.</param>
/// <param name="ServiceId">The service that it was done to.</param>
/// <param name="ClientId">Whose service that is.</param>
/// <param name="SentAt">Must be later than in each earlier message about the service, so give it to the microsecond.</param>
/// <param name="Organization">
/// For a first <c>create</c>: the organization's name. By default it is <c>whmcs-</c> and the service's id.
/// </param>
/// <param name="Plan">For <c>create</c> and <c>change</c>.</param>
/// <param name="Options">For <c>create</c> and <c>change</c>: the configurable options by name.</param>
public sealed record WhmcsMessage(
    string Action,
    string ServiceId,
    string ClientId,
    DateTimeOffset SentAt,
    string? Organization = null,
    string? Plan = null,
    IReadOnlyDictionary<string, string>? Options = null);

/// <summary>The service's organization as it now is. <paramref name="IgnoredOptions"/> are those that no add-on is sold as.</summary>
public sealed record WhmcsReply(string Organization, SubscriptionReply? Subscription, IReadOnlyList<string> IgnoredOptions);
