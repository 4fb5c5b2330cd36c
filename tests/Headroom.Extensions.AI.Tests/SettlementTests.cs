using System.ClientModel;
using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;

namespace Headroom.Extensions.AI.Tests;

public class SettlementTests : ChatTests
{
    private static readonly ChatOptions Acme = new ChatOptions { MaxOutputTokens = 1_000 }.ChargeTo("acme");

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_real_input_cached_and_output_tokens_are_charged(bool streams)
    {
        using var chat = Connect();

        Assert.Equal("Rhine, Elbe, Oder", (await AskAsync(chat, streams)).Text);

        await UsedAsync(2_000, 8_000, 500, "0.02");
        Assert.DoesNotContain("acme", Provider.Requests.Single().ToJsonString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_model_that_was_asked_for_sets_the_price()
    {
        using var chat = Connect();

        await chat.GetResponseAsync("Hello", new ChatOptions { ModelId = "small" }.ChargeTo("acme"));

        await UsedAsync(2_000, 8_000, 500, "0.002");
    }

    [Fact]
    public async Task A_call_without_a_bound_on_its_output_is_given_the_one_that_is_held()
    {
        using var chat = Connect();
        var (gate, options) = (new TaskCompletionSource(), new ChatOptions().ChargeTo("acme"));
        Provider.Gate = gate.Task;

        var call = chat.GetResponseAsync("Hello", options);
        await Patience.Until(() => !Provider.Requests.IsEmpty);

        await Server.Quota("acme", "output_tokens").Has("{held: 4096}");
        Assert.Equal(4096, (int)Provider.Requests.Single()["max_completion_tokens"]!);
        Assert.Null(options.MaxOutputTokens);
        gate.SetResult();
        await call;
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_refused_call_never_reaches_the_provider(bool streams)
    {
        await Server.Put("acme/grants/tight", "{mode: cap, limits: [{resource: spend, value: 0.005}]}").Is(201);
        using var chat = Connect();

        var refusal = await Assert.ThrowsAsync<HeadroomException>(() => AskAsync(chat, streams));

        Assert.Equal("spend", refusal.Problem.Violations!.Single().Resource);
        Assert.Empty(Provider.Requests);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_call_that_the_provider_rejects_costs_nothing(bool streams)
    {
        Provider.Ending = Ending.Rejected;
        using var chat = Connect();

        Assert.Equal(429, (await Assert.ThrowsAsync<ClientResultException>(() => AskAsync(chat, streams))).Status);

        await UsedAsync(0, 0, 0, "0");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_answer_without_usage_costs_its_estimate(bool streams)
    {
        Provider.Ending = Ending.NoUsage;
        using var chat = Estimating400();

        await AskAsync(chat, streams);

        await UsedAsync(400, 0, 1_000, "0.011");
    }

    [Fact]
    public async Task A_stream_that_the_provider_cuts_costs_its_estimate()
    {
        var gate = new TaskCompletionSource();
        (Provider.Ending, Provider.Gate) = (Ending.Cut, gate.Task);
        using var chat = Estimating400();

        await Assert.ThrowsAnyAsync<IOException>(async () =>
        {
            await foreach (var _ in chat.GetStreamingResponseAsync("Hello", Acme))
            {
                gate.TrySetResult();
            }
        });

        await UsedAsync(400, 0, 1_000, "0.011");
    }

    [Fact]
    public async Task A_stream_that_its_reader_leaves_costs_its_estimate()
    {
        using var chat = Estimating400();

        Assert.Equal("Rhine", (await chat.GetStreamingResponseAsync("Hello", Acme).FirstAsync()).Text);

        await UsedAsync(400, 0, 1_000, "0.011");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_call_that_is_canceled_at_the_provider_costs_its_estimate(bool streams)
    {
        Provider.Gate = new TaskCompletionSource().Task;
        using var chat = Estimating400();
        using var cancel = new CancellationTokenSource();

        var call = AskAsync(chat, streams, cancel.Token);
        await Patience.Until(() => !Provider.Requests.IsEmpty);
        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
        await UsedAsync(400, 0, 1_000, "0.011");
    }

    [Fact]
    public async Task Each_round_of_tool_calls_is_charged_once()
    {
        Provider.CallsTool = true;
        using var chat = Connect().AsBuilder().UseFunctionInvocation().Build();

        await chat.GetResponseAsync("Hello", new ChatOptions { Tools = [AIFunctionFactory.Create(() => 3, "count")] }.ChargeTo("acme"));

        Assert.Equal(2, Provider.Requests.Count);
        await UsedAsync(4_000, 16_000, 1_000, "0.04");
    }

    [Fact]
    public async Task Counts_that_share_a_resource_add_up()
    {
        using var chat = Connect(options => (options.CachedInputResource, options.OutputResource) = (null, "input_tokens"));

        await AskAsync(chat, streams: false);

        await UsedAsync(10_500, 0, 0, "0.02625");
    }

    [Fact]
    public async Task A_call_without_a_scope_is_not_made()
    {
        using var chat = Connect(options => options.FindScope = () => new((string?)null));

        var fault = await Assert.ThrowsAsync<InvalidOperationException>(() => chat.GetResponseAsync("Hello"));

        Assert.Contains("ChargeTo", fault.Message, StringComparison.Ordinal);
        Assert.Empty(Provider.Requests);
    }

    [Fact]
    public async Task A_stream_that_ends_early_without_an_error_costs_its_estimate()
    {
        Provider.Ending = Ending.ClosedEarly;
        using var chat = Estimating400();

        Assert.Equal("Rhine", (await AskAsync(chat, streams: true)).Text);

        await UsedAsync(400, 0, 1_000, "0.011");
    }

    [Fact]
    public async Task A_call_whose_answer_is_lost_costs_its_estimate()
    {
        Provider.Ending = Ending.Cut;
        using var chat = Estimating400();

        await Assert.ThrowsAsync<ClientResultException>(() => AskAsync(chat, streams: false));

        await UsedAsync(400, 0, 1_000, "0.011");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_call_that_gets_no_connection_costs_nothing(bool streams)
    {
        // A port that is bound and not listened on refuses connections.
        using var port = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        port.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        using var chat = Provider.Connect($"http://{port.LocalEndPoint}").GetChatClient("large").AsIChatClient().AsBuilder().UseHeadroom(Headroom).Build();

        await Assert.ThrowsAsync<ClientResultException>(() => AskAsync(chat, streams));

        await UsedAsync(0, 0, 0, "0");
    }

    [Fact]
    public async Task A_stream_that_is_left_after_its_usage_costs_what_it_used()
    {
        using var chat = Connect();

        await chat.GetStreamingResponseAsync("Hello", Acme).FirstAsync(update => update.Contents.OfType<UsageContent>().Any());

        await UsedAsync(2_000, 8_000, 500, "0.02");
    }

    [Fact]
    public async Task A_resource_that_is_not_defined_is_found_before_the_provider_is_called()
    {
        using var chat = Connect(options => options.CachedInputResource = "nonesuch");

        Assert.Equal(ProblemCodes.UnknownResource, (await Assert.ThrowsAsync<HeadroomException>(() => AskAsync(chat, streams: false))).Problem.Code);
        Assert.Empty(Provider.Requests);
    }

    [Fact]
    public async Task A_label_of_the_callers_does_not_choose_the_price()
    {
        using var chat = Connect();

        await chat.GetResponseAsync("Hello", Acme.ChargeTo("acme", new Dictionary<string, string> { ["model"] = "small" }));

        await UsedAsync(2_000, 8_000, 500, "0.02");
    }

    [Fact]
    public void One_hold_is_not_allowed_to_cover_a_loop_of_tool_calls()
    {
        var builder = Provider.Connect().GetChatClient("large").AsIChatClient().AsBuilder().UseHeadroom(Headroom).UseFunctionInvocation();

        Assert.Contains("after UseFunctionInvocation", Assert.Throws<InvalidOperationException>(() => builder.Build()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Usage_from_the_start_of_a_stream_does_not_stand_for_all_of_it()
    {
        static async IAsyncEnumerable<ChatResponseUpdate> CountingFirst(
            IEnumerable<ChatMessage> messages, ChatOptions? options, IChatClient inner, [EnumeratorCancellation] CancellationToken cancellationToken)
        {
            yield return new(ChatRole.Assistant, [new UsageContent(new() { InputTokenCount = 5, OutputTokenCount = 1 })]);
            await foreach (var update in inner.GetStreamingResponseAsync(messages, options, cancellationToken))
            {
                yield return update;
            }
        }

        Provider.Ending = Ending.ClosedEarly;
        using var chat = Provider.Connect().GetChatClient("large").AsIChatClient().AsBuilder()
            .UseHeadroom(Headroom, options => options.EstimateInputTokens = (_, _) => 400).Use(null, CountingFirst).Build();

        await AskAsync(chat, streams: true);

        await UsedAsync(400, 0, 1_000, "0.011");
    }

    [Fact]
    public async Task An_answer_is_kept_and_charged_later_if_Headroom_goes_down_during_the_call()
    {
        using var network = new Network();
        await using var headroom = new HeadroomClient(
            new() { Url = Server.Url, Token = TestServer.AdminToken, Handler = network, Retries = 0, DecisionTimeout = TimeSpan.FromHours(1) });
        using var chat = Provider.Connect().GetChatClient("large").AsIChatClient().AsBuilder().UseHeadroom(headroom).Build();
        var gate = new TaskCompletionSource();
        Provider.Gate = gate.Task;

        var call = AskAsync(chat, streams: false);
        await Patience.Until(() => !Provider.Requests.IsEmpty);
        network.IsDown = true;
        gate.SetResult();

        Assert.Equal(("Rhine, Elbe, Oder", 1), ((await call).Text, headroom.BufferedUsage));
        network.IsDown = false;
        Assert.True(await headroom.FlushAsync());
        await UsedAsync(2_000, 8_000, 500, "0.02");
    }

    private static Task<ChatResponse> AskAsync(IChatClient chat, bool streams, CancellationToken cancellationToken = default) => streams
        ? chat.GetStreamingResponseAsync("Hello", Acme, cancellationToken).ToChatResponseAsync(cancellationToken)
        : chat.GetResponseAsync("Hello", Acme, cancellationToken);

    private IChatClient Estimating400() => Connect(options => options.EstimateInputTokens = (_, _) => 400);

    private sealed class Network() : DelegatingHandler(new SocketsHttpHandler { UseProxy = false })
    {
        public bool IsDown { get; set; }

        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken) =>
            IsDown ? throw new HttpRequestException(HttpRequestError.ConnectionError, "Connection refused") : base.SendAsync(request, cancellationToken);
    }
}
