namespace Headroom.Contracts;

/// <summary>Makes an organization with its account, subscription and credit in one step. One that exists is left as it is.</summary>
public sealed record SignupRequest
{
    /// <summary>The organization's name, such as the id that your app has for the customer.</summary>
    public required string Name { get; init; }

    /// <summary>For display.</summary>
    public string? DisplayName { get; init; }

    /// <summary>Where the account's mail goes.</summary>
    public string? Email { get; init; }

    /// <summary>The IANA time zone in which its periods are counted. UTC by default.</summary>
    public string? TimeZone { get; init; }

    /// <summary>The plan to subscribe to. If omitted, there is no subscription and the default plan applies.</summary>
    public string? Plan { get; init; }

    /// <summary>Starts the subscription as a trial. The plan must have <c>trialDays</c>.</summary>
    public bool? Trial { get; init; }

    /// <summary>An amount of money to start with. It becomes the credit <c>signup</c>.</summary>
    public Quantity? Credit { get; init; }
}

/// <summary>The organization as it is now, with its subscription if it has one.</summary>
public sealed record SignupReply(string Name, string? DisplayName, SubscriptionReply? Subscription);
