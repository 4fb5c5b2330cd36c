using System.Collections;
using System.ComponentModel.DataAnnotations;

namespace Headroom.Server.Hosting;

/// <summary>The server can't start as it is set up. The message says what to change.</summary>
public sealed class SetupException(string message, Exception? cause = null) : Exception(message, cause);

public static class SettingsReader
{
    private const string Prefix = "HEADROOM_";

    /// <summary>Binds a class of settings and checks its annotations, so that a bad value stops the start and is named.</summary>
    public static T Read<T>(this IConfiguration configuration, string? section = null)
        where T : class, new()
    {
        try
        {
            var settings = (section is null ? configuration : configuration.GetSection(section)).Get<T>() ?? new T();
            Validator.ValidateObject(settings, new ValidationContext(settings), validateAllProperties: true);
            return settings;
        }
        catch (Exception fault) when (fault is InvalidOperationException or ValidationException)
        {
            throw new SetupException($"A setting{(section is null ? "" : $" of {section}")} is not valid: {fault.Message}", fault);
        }
    }

    /// <summary>
    /// The environment's <c>HEADROOM_</c> variables. As in ASP.NET Core, two underscores begin a section; a single one
    /// is dropped, so that <c>HEADROOM_ADMIN_TOKEN</c> sets <c>AdminToken</c>.
    /// </summary>
    public static IEnumerable<KeyValuePair<string, string?>> FromEnvironment() => Environment.GetEnvironmentVariables()
        .Cast<DictionaryEntry>()
        .Select(variable => (Name: (string)variable.Key, Value: (string?)variable.Value))
        .Where(variable => variable.Name.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase) && !string.IsNullOrEmpty(variable.Value))
        .Select(variable => KeyValuePair.Create(
            variable.Name[Prefix.Length..].Replace("__", ":", StringComparison.Ordinal).Replace("_", "", StringComparison.Ordinal), variable.Value))
        .DistinctBy(setting => setting.Key, StringComparer.OrdinalIgnoreCase);
}
