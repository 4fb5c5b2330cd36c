namespace Headroom.Tests.Http;

public class ETagTests
{
    [SkippableTheory, BothStores]
    public async Task If_Match_passes_with_the_tag_that_was_read_and_fails_once_that_has_changed(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, "[{kind: Resource, name: vms, type: allocation}, {kind: Scope, name: lab}]");
        Task<Answer> Send(HttpMethod method, string path, string? body, string tag) =>
            server.Send(method, path, body is null ? null : TestServer.Json(body), TestServer.AdminToken, ("If-Match", tag));

        // The text is of the kind that JSON can spell in more than one way.
        foreach (var (path, body) in new[]
        {
            ("lab/claims/a", "{resources: {vms: 1}, labels: {note: \"N: Zoë's <b> + 😀\"}}"),
            ("lab/grants/g", "{limits: [], reason: \"N: Zoë's <b> + 😀\"}"),
            ("/v1/plans/team", "{description: \"N: Zoë's <b> + 😀\"}"),
            ("lab:vision", "{displayName: \"N: Zoë's <b> + 😀\"}"),
        })
        {
            var changed = body.Replace("N:", "M:", StringComparison.Ordinal);
            await Send(HttpMethod.Put, path, body, "*").Is(412);
            var first = (await server.Put(path, body).Is(201)).Headers["ETag"];
            Assert.Equal(first, (await server.Get(path)).Headers["ETag"]);

            var second = (await Send(HttpMethod.Put, path, changed, first).Is(200)).Headers["ETag"];
            await Send(HttpMethod.Put, path, body, first).Is(412);
            await Send(HttpMethod.Delete, path, null, first).Is(412);
            await server.Get(path).Has(changed);
            await Send(HttpMethod.Delete, path, null, second).Is(204);
        }
    }
}
