using System.Text;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Notifications;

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
