using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Headroom.Kubernetes.Webhooks;

/// <summary>
/// The webhook's own certificates, each self-signed. A new one is made, and trusted, months before it is first served,
/// so that no replica and no API server has to change over at any particular moment.
/// </summary>
internal static class Certificates
{
    private static readonly TimeSpan Life = TimeSpan.FromDays(365);
    private static readonly TimeSpan RenewedBefore = TimeSpan.FromDays(120);
    private static readonly TimeSpan RetiredBefore = TimeSpan.FromDays(30);

    /// <summary>The certificate and its key, as PEM.</summary>
    public static string Make(string host, DateTimeOffset now)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN=headroom-operator-{now.ToUnixTimeSeconds()}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        if (IPAddress.TryParse(host, out var address))
        {
            names.AddIpAddress(address);
        }
        else
        {
            names.AddDnsName(host);
        }

        request.CertificateExtensions.Add(names.Build());
        var serverAuthentication = new Oid("1.3.6.1.5.5.7.3.1", "Server Authentication");
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([serverAuthentication], critical: false));
        using var certificate = request.CreateSelfSigned(now.AddHours(-1), now + Life);
        return $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n";
    }

    /// <summary>Null if it can't be read, has expired or is for another host.</summary>
    public static X509Certificate2? Usable(string pem, string host, DateTimeOffset now)
    {
        try
        {
            var certificate = X509Certificate2.CreateFromPem(pem, pem);
            return certificate.NotAfter > now && certificate.MatchesHostname(host) ? certificate : null;
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            return null;
        }
    }

    public static bool NeedAnother(IEnumerable<X509Certificate2> usable, DateTimeOffset now) =>
        usable.All(certificate => certificate.NotAfter < now + RenewedBefore);

    /// <summary>The oldest that is not about to expire, since it has been trusted for longest.</summary>
    public static X509Certificate2? ToServe(IReadOnlyCollection<X509Certificate2> usable, DateTimeOffset now) =>
        usable.Where(certificate => certificate.NotAfter > now + RetiredBefore).MinBy(certificate => certificate.NotAfter)
            ?? usable.MaxBy(certificate => certificate.NotAfter);
}
