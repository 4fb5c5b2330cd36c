namespace Headroom.Client;

internal static class Amounts
{
    public static Dictionary<string, Quantity> Of(string resource, Quantity amount) => new(1) { [resource] = amount };
}
