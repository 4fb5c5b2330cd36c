namespace Headroom.Core.Values;

/// <summary>The stated sizes. Each is well above real use, and keeps one request from costing everyone.</summary>
public static class Sizes
{
    public const int Text = 4096;
    public const int Labels = 64;
    public const int LabelValue = 253;
    public const int ResourcesPerClaim = 128;
    public const int SelectorTerms = 32;
    public const int SelectorValues = 256;
    public const int LimitsPerDefinition = 256;
    public const int ListItems = 256;
    public const int GrantsPerScope = 256;
    public const int LimitsPerScope = 1024;
    public const int SelectorsPerResource = 128;
    public const int SelectorPartsPerScope = 4096;
    public const int PoliciesPerScope = 32;
    public const int TariffsPerOrganization = 1000;
    public const int Tiers = 32;
    public const int CreditChanges = 256;
    public const int PendingRequests = 100;
    public const int TokensPerScope = 1000;
    public const int DefinitionsPerKind = 10_000;
    public const int ScopesPerOrganization = 100_000;
    public const int WaitingPerOrganization = 10_000;
    public const int BatchOperations = 1000;
    public const int ReconciledClaims = 100_000;
    public const int DocumentsOfTenant = 1000;
    public const int PageItems = 1000;

    public static void Check(int count, int most, string field, string of)
    {
        if (count > most)
        {
            throw Refusal.TooLarge(field, most, of).AsException();
        }
    }
}
