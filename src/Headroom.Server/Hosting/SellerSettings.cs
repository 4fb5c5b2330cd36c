using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Billing;

namespace Headroom.Server.Hosting;

/// <summary>Who issues the invoices: <c>HEADROOM_SELLER__NAME</c> and so on.</summary>
public sealed class SellerSettings
{
    public string? Name { get; set; }

    public string? Address { get; set; }

    public string? TaxId { get; set; }

    public string? Email { get; set; }

    public string? Note { get; set; }

    internal Settings AddTo(Settings rules)
    {
        try
        {
            return rules with { Seller = ReadParty(), InvoiceNote = ReadLines(Note, "Seller:Note") };
        }
        catch (RefusedException fault)
        {
            throw new SetupException($"A setting is not valid: {fault.Message}", fault);
        }
    }

    private Party? ReadParty()
    {
        var name = Party.ReadLine(Name, "Seller:Name");
        var address = ReadLines(Address, "Seller:Address");
        var taxId = Party.ReadLine(TaxId, "Seller:TaxId");
        var email = AccountOperations.Email(Party.ReadLine(Email, "Seller:Email"), "Seller:Email");
        Invalid.ThrowIf(name is null && (address ?? taxId ?? email) is not null, "Seller:Name", "is required with the other details");
        return name is null ? null : new(name, address, taxId, email);
    }

    // Many ways of setting a variable can't give it a line break, so \n stands for one.
    private static string? ReadLines(string? text, string field) =>
        Party.ReadLines(text?.Replace(@"\n", "\n", StringComparison.Ordinal), field);
}
