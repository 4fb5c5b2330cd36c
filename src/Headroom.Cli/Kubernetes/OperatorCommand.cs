using Headroom.Kubernetes;
using Headroom.Kubernetes.Hosting;
using Headroom.Server.Hosting;

namespace Headroom.Cli.Kubernetes;

internal sealed class OperatorCommand : RemoteCommand
{
    private readonly Option<string> kubeconfig = new("--kubeconfig")
    {
        Description = "The cluster (default: the one that this pod runs in).",
        HelpName = "file",
    };

    private readonly Option<string> cluster = new("--cluster")
    {
        Description = "The name on this cluster's claims (default: the uid of kube-system).",
        HelpName = "name",
    };

    private readonly Option<string> webhookHost = new("--webhook-host")
    {
        Description = "Outside the cluster: where its API server finds the webhook.",
        HelpName = "host",
    };

    public OperatorCommand()
        : base("operator", "Enforce quotas in a Kubernetes cluster.") => Takes(kubeconfig, cluster, webhookHost);

    public override IReadOnlyList<string> Examples => ["headroom operator --kubeconfig ~/.kube/config --webhook-host 127.0.0.1"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        var builder = WebHosting.CreateBuilder(new Dictionary<string, string?>
        {
            [$"{OperatorSettings.Section}:{nameof(OperatorSettings.Kubeconfig)}"] = run.Get(kubeconfig),
            [$"{OperatorSettings.Section}:{nameof(OperatorSettings.Cluster)}"] = run.Get(cluster),
            [$"{OperatorSettings.Section}:{nameof(OperatorSettings.WebhookHost)}"] = run.Get(webhookHost),
        });
        var settings = builder.Configuration.Read<OperatorSettings>(OperatorSettings.Section);
        var token = settings.TokenSecret is null ? ConnectionOf(run).Token : null;
        try
        {
            await using var running = await HeadroomOperator.StartAsync(builder, settings, UrlOf(run), token, run.Stop);
            run.Show(
                new { running.WebhookUrl, running.MetricsUrl },
                text => text.Line($"The operator's webhook is on {running.WebhookUrl}, and its metrics on {running.MetricsUrl}metrics"));
            await running.WaitAsync(run.Stop);
            return ExitCode.Done;
        }
        catch (OperatorSetupException fault)
        {
            throw new CommandException(fault.Message);
        }
    }
}
