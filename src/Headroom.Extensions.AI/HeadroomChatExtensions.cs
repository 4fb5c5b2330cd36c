using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Extensions.AI;

/// <summary>Puts Headroom in front of a language model.</summary>
public static class HeadroomChatExtensions
{
    /// <summary>
    /// Holds an upper bound of each call's tokens before it is made, and settles the real ones afterwards. A refusal is thrown as a
    /// <see cref="HeadroomException"/>, and the provider is not called. Add this last, so that it sees each call that reaches the provider.
    /// </summary>
    /// <param name="builder">The chat client's pipeline.</param>
    /// <param name="headroom">The client to use. By default it is taken from the application's services.</param>
    /// <param name="configure">Changes the options.</param>
    public static ChatClientBuilder UseHeadroom(
        this ChatClientBuilder builder, HeadroomClient? headroom = null, Action<HeadroomChatOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.Use((inner, services) =>
        {
            if (inner.GetService<FunctionInvokingChatClient>() is not null)
            {
                throw new InvalidOperationException(
                    "Call UseHeadroom after UseFunctionInvocation. Otherwise one estimate would have to cover any number of calls.");
            }

            var options = new HeadroomChatOptions();
            configure?.Invoke(options);
            var client = headroom ?? services.GetService<HeadroomClient>()
                ?? throw new InvalidOperationException("Give UseHeadroom a HeadroomClient, or register one with AddHeadroom.");
            return new HeadroomChatClient(inner, client, options.CheckedCopy());
        });
    }

    /// <summary>Gives a copy of the options that says which scope pays for the call. The provider is not told.</summary>
    /// <param name="options">The call's other options.</param>
    /// <param name="scope">The tenant, such as <c>acme</c> or <c>acme:web</c>.</param>
    /// <param name="labels">Labels beside the model's, such as the user or the API key that has a budget of its own.</param>
    public static ChatOptions ChargeTo(this ChatOptions options, string scope, IReadOnlyDictionary<string, string>? labels = null)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentException.ThrowIfNullOrEmpty(scope);
        var copy = options.Clone();
        (copy.AdditionalProperties ??= [])[Payer.Key] = new Payer(scope, labels?.ToDictionary() ?? []);
        return copy;
    }
}
