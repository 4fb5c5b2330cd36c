namespace Headroom.Kubernetes.Rules;

/// <summary>The cluster's ClaimRules. A kind has at most one in force: the oldest that is valid.</summary>
internal sealed class RuleBook(OperatorContext context)
{
    private volatile Dictionary<string, (ClaimRule? Rule, string? Fault)> readings = [];

    public Signal<RuleBook> Changed { get; } = new();

    public Informer Objects { get; } = new(new(ApiKind.ClaimRule), context);

    public Seq<ClaimRule> InForce => [.. readings.Values.Select(reading => reading.Rule).OfType<ClaimRule>()];

    public void Start(Crew crew) => crew.Watch(Objects, _ => Read());

    public ClaimRule? For(ApiKind kind) =>
        readings.Values.Select(reading => reading.Rule).FirstOrDefault(rule => rule?.Target.Is(kind) == true);

    /// <summary>The rule of that name if it is in force, or else why not.</summary>
    public (ClaimRule? Rule, string? Fault) Reading(string name) => readings.GetValueOrDefault(name);

    /// <summary>The rules of one mode. The crew is dismissed when they change, so that it starts again with the right informers.</summary>
    public Seq<ClaimRule> FixFor(Crew crew, bool waits)
    {
        Seq<ClaimRule> Current() => [.. InForce.Where(rule => rule.Waits == waits)];
        var fixedRules = Current();
        void Check(RuleBook _)
        {
            if (Current() != fixedRules)
            {
                crew.Dismiss();
            }
        }

        Changed.Listen(Check, crew.Stop);
        Check(this);
        return fixedRules;
    }

    private void Read()
    {
        Dictionary<string, (ClaimRule? Rule, string? Fault)> read = [];
        foreach (var item in Objects.All.OrderBy(item => item.Seniority, StringComparer.Ordinal))
        {
            try
            {
                var rule = ClaimRule.Parse(item);
                var older = read.Values.FirstOrDefault(other => other.Rule?.Target.Is(rule.Target) == true).Rule;
                read[item.Name] = older is null ? (rule, null) : (null, $"The rule {older.Name} already counts {rule.Target}.");
            }
            catch (RefusedException fault)
            {
                read[item.Name] = (null, fault.Message);
            }
        }

        readings = read;
        Changed.Raise(this);
    }
}
