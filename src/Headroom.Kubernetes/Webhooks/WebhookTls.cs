using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace Headroom.Kubernetes.Webhooks;

/// <summary>The webhook's side of a handshake.</summary>
internal static class WebhookTls
{
    /// <param name="certificate">Asked for each connection, so that a renewed certificate needs no restart.</param>
    /// <param name="clientCaFile">If given, only callers whose certificate one of its authorities signed get in.</param>
    public static TlsHandshakeCallbackOptions Options(Func<SslStreamCertificateContext?> certificate, string? clientCaFile)
    {
        var clients = clientCaFile is null ? null : ClientsOf(clientCaFile);
        return new()
        {
            OnConnection = _ => new(new SslServerAuthenticationOptions
            {
                ServerCertificateContext = certificate() ?? throw new AuthenticationException("No certificate yet."),
                ClientCertificateRequired = clients is not null,
                CertificateChainPolicy = clients?.Clone(),
            }),
        };
    }

    private static X509ChainPolicy ClientsOf(string file)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        try
        {
            policy.CustomTrustStore.ImportFromPemFile(file);
            return policy.CustomTrustStore.Count > 0 ? policy : throw new OperatorSetupException($"{file} holds no certificate.");
        }
        catch (CryptographicException fault)
        {
            throw new OperatorSetupException($"{file} can't be read as certificates: {fault.Message}", fault);
        }
    }
}
