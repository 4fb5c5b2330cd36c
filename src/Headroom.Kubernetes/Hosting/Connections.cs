using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using k8s;
using k8s.Exceptions;

namespace Headroom.Kubernetes.Hosting;

/// <summary>What the operator must find out before it can start.</summary>
internal static class Connections
{
    public static KubernetesClientConfiguration ToCluster(OperatorSettings settings)
    {
        try
        {
            return settings.Kubeconfig is { } file ? KubernetesClientConfiguration.BuildConfigFromConfigFile(file)
                : KubernetesClientConfiguration.IsInCluster() ? KubernetesClientConfiguration.InClusterConfig()
                : throw new OperatorSetupException("This is not a pod in a cluster. Name the cluster with --kubeconfig.");
        }
        catch (Exception fault) when (fault is KubeConfigException or YamlDotNet.Core.YamlException)
        {
            throw new OperatorSetupException($"The kubeconfig can't be used: {fault.Message}", fault);
        }
    }

    public static HeadroomClient ToServer(Uri url, string token) => new(new()
    {
        Url = url,
        Token = token,
        Handler = url.IsLoopback ? new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false } : null,
        Timeout = TimeSpan.FromSeconds(30),

        // This must be below the API server's ten seconds, or the reason for a refusal is lost.
        DecisionTimeout = TimeSpan.FromSeconds(7),

        // A pause would go on refusing pods after the server is back.
        FailuresBeforePause = 0,
    });

    public static async Task<string> ClusterNameAsync(KubeApi cluster, OperatorSettings settings, CancellationToken stop) =>
        settings.Cluster
        ?? (await cluster.GetAsync(ApiKind.Namespace, new("", "kube-system"), stop))?.Uid
        ?? throw new OperatorSetupException("The cluster has no kube-system namespace to know it by. Name it with --cluster.");

    /// <summary>
    /// A manifest can't hold a random token, so the first replica to start makes the one that the server and the operator
    /// share.
    /// </summary>
    public static async Task<string> TokenAsync(KubeApi cluster, OperatorSettings settings, CancellationToken stop)
    {
        var name = settings.TokenSecret ?? throw new OperatorSetupException("There is no token for the server.");
        var key = new ObjectKey(settings.Namespace, name);
        while (true)
        {
            var secret = await cluster.GetAsync(ApiKind.Secret, key, stop)
                ?? throw new OperatorSetupException($"There is no Secret {key}.");
            if (secret.Json.Text("data", "token") is { Length: > 0 } token)
            {
                return Encoding.UTF8.GetString(Convert.FromBase64String(token));
            }

            try
            {
                var made = Encoding.UTF8.GetBytes(Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32)));
                await cluster.PatchAsync(secret, new { data = new { token = made } }, stop);
            }
            catch (KubeException fault) when (fault.Status == 409)
            {
                // Another replica was first.
            }
        }
    }
}
