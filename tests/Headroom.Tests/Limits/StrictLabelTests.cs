namespace Headroom.Tests.Limits;

public class StrictLabelTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, dimensions: [zone]}
        - {kind: Resource, name: disk, type: allocation, requiredLabels: [class]}
        - {kind: Resource, name: mails, type: metered, strictLabels: true}
        - {kind: Resource, name: points, type: metered, dimensions: [user], counts: [{resource: mails, weight: 1}]}
        - {kind: Scope, name: lab}
        """;

    [Fact]
    public async Task A_label_must_be_known_to_one_of_the_requests_resources_but_an_older_claim_can_still_shrink()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/claims/old", "{resources: {cpu: 2}, labels: {zoen: a}}").Is(201);

        await server.Put("/v1/resources/cpu", "{type: allocation, dimensions: [zone], strictLabels: true}").Is(200);

        await server.Put("lab/claims/vm", "{resources: {cpu: 1}, labels: {zoen: a}}")
            .Is(400, "{detail: 'labels.zoen: is not a label of the resources in this request; they have zone.'}");
        await server.Put("lab/claims/vm", "{resources: {cpu: 1, disk: 1}, labels: {zone: a, class: ssd}}").Is(201);
        await server.Put("lab/claims/old", "{resources: {cpu: 3}, labels: {zoen: a}}").Is(400);
        await server.Put("lab/claims/old", "{resources: {cpu: 1}, labels: {zoen: a}}").Is(200);
    }

    [Fact]
    public async Task Usage_may_have_the_labels_of_what_is_counted_from_it()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Post("lab/usage", "{id: a, resources: {mails: 1}, labels: {usr: ann}}").Is(400, "{field: labels.usr}");
        await server.Post("lab/usage", "{id: a, resources: {mails: 1}, labels: {user: ann}}").Is(201);
    }
}
