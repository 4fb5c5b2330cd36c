using Headroom.Engine.Access;
using Headroom.Engine.Limits;

namespace Headroom.Release.Tests.Limits;

public class LongReadTests
{
    [Fact]
    public async Task Reading_the_values_of_a_per_limit_holds_up_no_decision()
    {
        await using var server = await TestServer.StartAsync(given: """
            - {kind: Resource, name: cpu, type: allocation, dimensions: [user]}
            - {kind: Scope, name: acme}
            - {kind: Scope, name: "acme:web"}
            - {kind: Grant, scope: acme, name: each, limits: [{resource: cpu, value: 4, per: [user]}]}
            """);
        using var finish = new ManualResetEventSlim();
        var begun = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var quotas = QuotaOperations.List("acme:web");

        var reading = server.Engine.RunAsync(Credential.System, quotas with
        {
            Body = (platform, scope) =>
            {
                begun.SetResult();
                Assert.True(finish.Wait(Patience.Bound / 2));
                return quotas.Body(platform, scope);
            },
        });
        await begun.Task;
        await server.Put("acme:web/claims/vm", "{resources: {cpu: 1}, labels: {user: a}}").Is(201);
        finish.Set();

        Assert.Equal(200, (await reading).Status);
    }
}
