namespace Headroom.Core.Scopes;

/// <summary>Encryption under one key. It needs randomness, so the engine provides it.</summary>
public interface ISecretCipher
{
    /// <summary>Tells keys apart, and says nothing of them.</summary>
    string KeyId { get; }

    string Encrypt(string secret);

    string Decrypt(string stored);
}
