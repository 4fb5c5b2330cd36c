namespace Headroom.Tests.Replicas;

public class OutageTests
{
    [SkippableFact]
    public async Task A_connection_that_falls_silent_is_given_up_and_service_resumes()
    {
        using var storage = await Replica.StorageAsync();
        using var proxy = new DatabaseProxy(storage.Database!);
        await using var replica = new Replica(proxy.Database);
        Assert.Equal(201, (await replica.Claim("a")).Status);

        proxy.FallSilent();
        try
        {
            Assert.Equal(503, (await replica.Claim("b")).Status);
        }
        finally
        {
            proxy.Heal();
        }

        // The commit that was held up may still arrive.
        await Patience.Until(async () => (await replica.Claim("b")).Status is 200 or 201);
    }

    [SkippableFact]
    public async Task A_commit_whose_reply_is_lost_is_a_503_and_its_retry_counts_once()
    {
        using var storage = await Replica.StorageAsync();
        using var proxy = new DatabaseProxy(storage.Database!);
        await using var replica = new Replica(proxy.Database);

        proxy.CutAfterCommits(1);

        Assert.Equal(503, (await replica.Claim("a", "{resources: {cpu: 9}}")).Status);
        Assert.Equal(200, (await replica.Claim("a", "{resources: {cpu: 9}}")).Status);
        Assert.Equal((201, 403), ((await replica.Claim("b")).Status, (await replica.Claim("c")).Status));
    }
}
