using System.Text;
using Headroom.Core.Notifications;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Notifications;

/// <summary>Posts an alert to each of its recipients. Wording it is left to the delivery, which is not on the deciding thread.</summary>
/// <param name="operators">The addresses that hear of requests for more.</param>
public sealed class MailListener(IReadOnlyList<string> operators) : IListener
{
    public const string Channel = "email";

    public void Alerted(Organization organization, Alert alert)
    {
        foreach (var address in Recipients.Of(organization, alert, operators))
        {
            Messages.Post(organization, Channel, address, Letter.Of(organization, alert).ToPayload());
        }
    }
}

/// <summary>What a mail tells of, with the names and the unit of that moment.</summary>
internal sealed record Letter(Alert Alert, string OrganizationId, string Account, string? TimeZone, string? Unit)
{
    public static Letter Of(Organization organization, Alert alert) => new(
        alert,
        organization.Id,
        organization.Root.Scope.DisplayName ?? organization.Name.Text,
        organization.Root.Scope.TimeZone,
        organization.Catalog.Resources[alert.Details["resource"] ?? alert.Details["watch"] ?? ""]?.Unit);

    public static Letter Of(Message message) => (Letter)RecordJson.Read(Encoding.UTF8.GetBytes(message.Payload), typeof(Letter));

    public string ToPayload() => Encoding.UTF8.GetString(RecordJson.Write(this, typeof(Letter)));
}
