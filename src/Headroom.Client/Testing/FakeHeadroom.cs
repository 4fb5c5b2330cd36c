namespace Headroom.Client.Testing;

/// <summary>
/// Stands in for the server in an application's own tests, under the real client. It answers claims, holds, usage, features,
/// quotas, sign-ups and sign-in links. Each scope counts alone, in plain numbers: there is no tree, selector, plan, money
/// or time.
/// </summary>
public sealed class FakeHeadroom
{
    internal const string Address = "http://headroom.invalid";

    private readonly FakeState state = new();

    /// <summary>While true, every call ends as it would in an outage.</summary>
    public bool IsUnavailable { get; set; }

    /// <summary>
    /// Limits a resource, which is otherwise unlimited. With <paramref name="retryAfter"/> a refusal is a 429, not a 403.
    /// </summary>
    public FakeHeadroom SetLimit(string scope, string resource, decimal limit, TimeSpan? retryAfter = null)
    {
        state.SetLimit(scope, resource, limit, retryAfter);
        return this;
    }

    /// <summary>Switches a feature, which is otherwise off.</summary>
    public FakeHeadroom SetFeature(string scope, string feature, bool enabled = true)
    {
        state.SetFeature(scope, feature, enabled);
        return this;
    }

    /// <summary>All that a scope has claimed, holds and has used of a resource.</summary>
    public decimal Used(string scope, string resource) => state.Used(scope, resource);

    /// <summary>The sign-up that made an organization, or null if there was none.</summary>
    public SignupRequest? SignupOf(string organization) => state.SignupOf(organization);

    /// <summary>Points a client at this double: <c>services.AddHeadroom(fake.Configure)</c>.</summary>
    public void Configure(HeadroomClientOptions options)
    {
        options.Url = new(Address);
        options.Handler = new FakeRoutes(this, state);
        options.Retries = 0;
        options.MaxBatchSize = 1;

        // An outage that a test plays ends as soon as the test says so.
        options.FailuresBeforePause = 0;
    }

    /// <summary>A client of this double.</summary>
    public HeadroomClient CreateClient(FailureMode whenUnavailable = FailureMode.Closed)
    {
        var options = new HeadroomClientOptions { WhenUnavailable = whenUnavailable };
        Configure(options);
        return new(options);
    }
}
