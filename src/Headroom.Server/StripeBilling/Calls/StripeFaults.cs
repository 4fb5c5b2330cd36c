using System.Net;
using Headroom.Core.Values;
using Stripe;

namespace Headroom.Server.StripeBilling;

/// <summary>What went wrong with a call to Stripe, in words that are safe to show and to store.</summary>
internal static class StripeFaults
{
    public const string AuthenticationNeeded = "The bank asks the cardholder to confirm the payment.";

    /// <summary>Returns null if the exception did not come from a call to Stripe.</summary>
    public static Refusal? Explain(Exception fault) => fault switch
    {
        // Stripe's own message is not passed on, because it quotes part of the key.
        StripeException { HttpStatusCode: HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden } =>
            Refusal.PartlyUnavailable(
                "Stripe does not accept STRIPE_SECRET_KEY for this. An operator must check the key and its permissions."),
        StripeException { HttpStatusCode: HttpStatusCode.PaymentRequired } declined =>
            Refusal.Conflict($"Stripe could not collect the payment, so nothing was changed: {declined.Message}"),
        StripeException { HttpStatusCode: HttpStatusCode.BadRequest or HttpStatusCode.NotFound, StripeError: not null } refused =>
            Refusal.Conflict($"Stripe refused: {refused.Message}"),
        StripeException or HttpRequestException or OperationCanceledException =>
            Refusal.PartlyUnavailable("Stripe can't be reached. Repeating this is safe."),
        _ => null,
    };

    /// <summary>Why a charge was declined or refused, for the customer to read.</summary>
    public static string ReasonOf(StripeError error) =>
        NeedsAuthentication(error) ? AuthenticationNeeded : error.Message ?? "Stripe gave no reason.";

    public static bool NeedsAuthentication(StripeError? error) => error?.Code
        is "subscription_payment_intent_requires_action" or "invoice_payment_intent_requires_action" or "authentication_required";

    public static async Task<Reply<T>> AnswerAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return Reply.Ok(await work());
        }
        catch (Exception fault) when (ProblemOf(fault) is { } problem)
        {
            return new(problem.Status, default!) { Problem = problem };
        }
    }

    /// <summary>Null if Stripe has no such object.</summary>
    public static async Task<T?> IfItExists<T>(this Task<T> getting)
        where T : class
    {
        try
        {
            return await getting;
        }
        catch (StripeException fault) when (fault.StripeError?.Code == "resource_missing")
        {
            return null;
        }
    }

    private static Problem? ProblemOf(Exception fault) => fault switch
    {
        ProblemException refused => refused.Problem,
        RefusedException refused => Problems.From(refused.Refusal),
        _ => Explain(fault) is { } refusal ? Problems.From(refusal) : null,
    };
}
