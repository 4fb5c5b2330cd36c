using System.Text.RegularExpressions;

namespace Headroom.Kubernetes.Tests;

public sealed class ManualTests
{
    [Fact]
    public async Task The_examples_of_the_manual_work_in_the_order_in_which_they_stand()
    {
        var manual = await File.ReadAllTextAsync(Path.Combine(Prerequisites.Repository, "docs", "guides", "kubernetes.md"));
        var examples = Regex.Matches(manual, "^```yaml\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline).Select(match => match.Groups[1].Value);
        await using var env = await TestEnvironment.StartAsync();

        // Definitions for the server are a list, and Kubernetes objects are not.
        foreach (var example in examples)
        {
            await (example.StartsWith('-') ? env.ApplyAsync(example) : env.Cluster.Ensure(example));
        }

        await env.Uses("acme", "requests.cpu", "1.5");
        var refusal = Regex.Match(manual, "denied the request:\n(.*)").Groups[1].Value;
        await env.Tenant.Create(Objects.Pod("second", "1")).IsRefused($"denied the request: {refusal}");
        await env.Cluster.Shows("claimrules/instances", "{status: {conditions: [{type: Ready, status: 'True'}]}}");
        await env.Cluster.Shows("resourcequotagrants/acme-web/compute", "{status: {usage: [{buckets: [{used: '32'}, {used: '32'}]}]}}");
        await env.Cluster.Shows("resourcequotaclaims/acme-web/db", "{status: {phase: Granted}}");
        await Eventually.Holds(() => env.Api("GET acme:web/quotas?resource=requests.cpu").Has("{items: [{limit: '4'}]}"));
    }
}
