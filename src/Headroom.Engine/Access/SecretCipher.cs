using System.Security.Cryptography;
using System.Text;
using Headroom.Core.Scopes;

namespace Headroom.Engine.Access;

/// <summary>
/// AES-256-GCM, under a key that HKDF derives from a setting. A secret is stored as base64 of its nonce, tag and ciphertext.
/// </summary>
public sealed class SecretCipher(string setting) : ISecretCipher
{
    /// <summary>The setting is not stretched, so it must be random and long.</summary>
    public const int ShortestKey = 32;

    private const int NonceBytes = 12;
    private const int TagBytes = 16;

    private readonly byte[] key = Derive(setting, "headroom secrets"u8, 32);

    public string KeyId { get; } = Convert.ToHexStringLower(Derive(setting, "headroom key id"u8, 8));

    public string Encrypt(string secret)
    {
        var plain = Encoding.UTF8.GetBytes(secret);
        Span<byte> stored = new byte[NonceBytes + TagBytes + plain.Length];
        RandomNumberGenerator.Fill(stored[..NonceBytes]);
        using var aes = new AesGcm(key, TagBytes);
        aes.Encrypt(stored[..NonceBytes], plain, stored[(NonceBytes + TagBytes)..], stored.Slice(NonceBytes, TagBytes));
        return Convert.ToBase64String(stored);
    }

    public string Decrypt(string stored)
    {
        ReadOnlySpan<byte> bytes = Convert.FromBase64String(stored);
        var plain = new byte[bytes.Length - NonceBytes - TagBytes];
        using var aes = new AesGcm(key, TagBytes);
        aes.Decrypt(bytes[..NonceBytes], bytes[(NonceBytes + TagBytes)..], bytes.Slice(NonceBytes, TagBytes), plain);
        return Encoding.UTF8.GetString(plain);
    }

    private static byte[] Derive(string setting, ReadOnlySpan<byte> purpose, int bytes) =>
        HKDF.DeriveKey(HashAlgorithmName.SHA256, Encoding.UTF8.GetBytes(setting), bytes, info: purpose.ToArray());
}
