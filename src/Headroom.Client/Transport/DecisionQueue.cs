using System.Runtime.InteropServices;

namespace Headroom.Client.Transport;

/// <summary>
/// Sends a call at once if a request slot is free, and otherwise with the next batch. No timer ever delays a call. Only the oldest call on
/// a subject is in flight, retries included, so a release can't overtake its claim.
/// </summary>
internal sealed class DecisionQueue(Connection connection, HeadroomClientOptions options, TimeProvider time)
{
    private readonly Lock gate = new();
    private readonly Queue<Call> ready = new();
    private readonly Dictionary<(string Scope, string Id), Call> newest = [];
    private readonly int maxSenders = options.MaxBatchSize == 1 ? int.MaxValue : options.MaxConcurrentRequests;
    private int senders;

    public async ValueTask<Response> SendAsync(Request request, TimeSpan timeout, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var call = new Call(request, timeout, time, cancellationToken);
        Add(call);
        try
        {
            return await call.Awaited.ConfigureAwait(false);
        }
        catch (TimeoutException)
        {
            return connection.TimedOut(timeout);
        }
    }

    private void Add(Call call)
    {
        lock (gate)
        {
            if (call.Request.Subject is { } subject)
            {
                ref var last = ref CollectionsMarshal.GetValueRefOrAddDefault(newest, subject, out _);
                var before = last;
                last = call;
                if (before is not null)
                {
                    before.Next = call;
                    return;
                }
            }

            ready.Enqueue(call);
            Wake();
        }
    }

    // Called under the lock. A sender serves many callers, so it must not inherit the execution context or the trace of the one that woke
    // it.
    private void Wake()
    {
        if (ready.Count > 0 && senders < maxSenders)
        {
            senders++;
            ThreadPool.UnsafeQueueUserWorkItem(static queue => _ = queue.DrainAsync(), this, preferLocal: false);
        }
    }

    private async Task DrainAsync()
    {
        while (Take() is { } calls)
        {
            try
            {
                var request = calls.Count == 1 ? calls[0].Request : Batch.Join(calls.ConvertAll(call => call.Request));
                var response = await connection.AttemptAsync(request, calls.Max(call => call.Timeout), CancellationToken.None)
                    .ConfigureAwait(false);
                Answer(calls, calls.Count == 1 ? [response] : Batch.Split(response, calls.Count));
            }
            catch (Exception fault)
            {
                // Only the user's own HTTP handler can throw here, and the exception is passed to the callers.
                lock (gate)
                {
                    calls.ForEach(Finish);
                }

                calls.ForEach(call => call.TrySetException(fault));
            }
        }
    }

    private List<Call>? Take()
    {
        lock (gate)
        {
            List<Call>? calls = null;
            var bytes = 0;
            while (ready.TryPeek(out var call) && (calls is null || Fits(call, calls, bytes)))
            {
                ready.Dequeue();
                bytes += Batch.SizeOf(call.Request);
                if (call.IsAbandoned)
                {
                    Finish(call);
                }
                else
                {
                    (calls ??= []).Add(call);
                }
            }

            if (calls is null)
            {
                senders--;
            }

            Wake();
            return calls;
        }
    }

    // A batch has no place for a header, so a conditional call goes alone.
    private bool Fits(Call call, List<Call> calls, int bytes) => calls.Count < options.MaxBatchSize
        && bytes + Batch.SizeOf(call.Request) <= Batch.MaxBytes
        && (call.Request.IfMatch ?? calls[0].Request.IfMatch) is null;

    private void Answer(List<Call> calls, IReadOnlyList<Response> responses)
    {
        List<Call>? again = null;
        for (var i = 0; i < calls.Count; i++)
        {
            if (connection.ShouldRetry(calls[i].Request, responses[i], ++calls[i].Attempts))
            {
                (again ??= []).Add(calls[i]);
                continue;
            }

            lock (gate)
            {
                Finish(calls[i]);
            }

            calls[i].TrySetResult(responses[i]);
        }

        if (again is not null)
        {
            _ = RetryAsync(again);
        }
    }

    private async Task RetryAsync(List<Call> calls)
    {
        await connection.PauseAsync(calls.Max(call => call.Attempts), CancellationToken.None).ConfigureAwait(false);
        lock (gate)
        {
            calls.ForEach(ready.Enqueue);
            Wake();
        }
    }

    // Called under the lock by a sender, which looks at the queue again before it ends.
    private void Finish(Call call)
    {
        if (call.Next is not null)
        {
            ready.Enqueue(call.Next);
        }
        else if (call.Request.Subject is { } subject)
        {
            newest.Remove(subject);
        }
    }

    private sealed class Call : TaskCompletionSource<Response>
    {
        public Call(Request request, TimeSpan timeout, TimeProvider time, CancellationToken cancellationToken)
            : base(TaskCreationOptions.RunContinuationsAsynchronously) =>
            (Request, Timeout, Awaited) = (request, timeout, Task.WaitAsync(timeout, time, cancellationToken));

        public Request Request { get; }

        public TimeSpan Timeout { get; }

        /// <summary>What the caller waits for: the answer, the timeout or its own cancellation.</summary>
        public Task<Response> Awaited { get; }

        /// <summary>Once its caller has stopped waiting, a call is neither sent nor repeated.</summary>
        public bool IsAbandoned => Awaited.IsCompleted;

        /// <summary>The call on the same subject that waits for this one.</summary>
        public Call? Next { get; set; }

        public int Attempts { get; set; }
    }
}
