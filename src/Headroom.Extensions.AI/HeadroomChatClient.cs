using System.Runtime.CompilerServices;

namespace Headroom.Extensions.AI;

/// <summary>Makes each call to the model under a hold.</summary>
internal sealed class HeadroomChatClient(IChatClient inner, HeadroomClient headroom, HeadroomChatOptions settings)
    : DelegatingChatClient(inner)
{
    public override async Task<ChatResponse> GetResponseAsync(
        IEnumerable<ChatMessage> messages, ChatOptions? options = null, CancellationToken cancellationToken = default)
    {
        List<ChatMessage> prompt = [.. messages];
        options = Bounded(options);
        var charge = await HoldAsync(prompt, options, cancellationToken).ConfigureAwait(false);
        await using (charge.ConfigureAwait(false))
        {
            var response = await charge.WatchAsync(() => new ValueTask<ChatResponse>(
                InnerClient.GetResponseAsync(prompt, options, cancellationToken)), cancellationToken).ConfigureAwait(false);
            charge.Complete(response.Usage);
            return response;
        }
    }

    public override async IAsyncEnumerable<ChatResponseUpdate> GetStreamingResponseAsync(
        IEnumerable<ChatMessage> messages, ChatOptions? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        List<ChatMessage> prompt = [.. messages];
        options = Bounded(options);
        var charge = await HoldAsync(prompt, options, cancellationToken).ConfigureAwait(false);
        await using (charge.ConfigureAwait(false))
        {
            var updates = InnerClient.GetStreamingResponseAsync(prompt, options, cancellationToken).GetAsyncEnumerator(cancellationToken);
            await using (updates.ConfigureAwait(false))
            {
                while (await charge.WatchAsync(updates.MoveNextAsync, cancellationToken).ConfigureAwait(false))
                {
                    charge.Add(updates.Current);
                    yield return updates.Current;
                }

                charge.Complete(null);
            }
        }
    }

    // The output has a bound only if the provider is given one.
    private ChatOptions Bounded(ChatOptions? given)
    {
        var options = given?.Clone() ?? new();
        options.MaxOutputTokens ??= settings.DefaultMaxOutputTokens;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MaxOutputTokens.Value, nameof(options.MaxOutputTokens));
#pragma warning disable MEAI001 // These are read only to refuse them.
        return options is { AllowBackgroundResponses: true } or { ContinuationToken: not null }
#pragma warning restore MEAI001
            ? throw new NotSupportedException("A background response outlives its call, so UseHeadroom can't count its tokens.")
            : options;
    }

    private async Task<Charge> HoldAsync(List<ChatMessage> prompt, ChatOptions options, CancellationToken cancellationToken)
    {
        var payer = Payer.TakeFrom(options) ?? await FindPayerAsync().ConfigureAwait(false);
        var model = options.ModelId ?? InnerClient.GetService<ChatClientMetadata>()?.DefaultModelId
            ?? throw new InvalidOperationException("Set ChatOptions.ModelId: the price depends on it, and this client names no model.");
        var input = settings.EstimateInputTokens?.Invoke(prompt, options) ?? InputEstimate.Of(prompt, options, settings.ContextWindow);

        // All input is held at the full price. Naming the cached resource too shows before the call, and not after, if it is missing.
        var estimate = new TokenCounts(input, 0, options.MaxOutputTokens!.Value);
        var claim = new ClaimRequest
        {
            Resources = estimate.ToAmounts(settings),
            Labels = new Dictionary<string, string>(payer.Labels) { [settings.ModelLabel] = model },
        };
        return new(await headroom.HoldAsync(payer.Scope, claim, null, cancellationToken).ConfigureAwait(false), estimate, settings);
    }

    private async Task<Payer> FindPayerAsync() =>
        settings.FindScope is { } find && await find().ConfigureAwait(false) is { Length: > 0 } scope
            ? new(scope, new Dictionary<string, string>())
            : throw new InvalidOperationException("This call has no scope. Name one with ChatOptions.ChargeTo, or set FindScope.");
}
