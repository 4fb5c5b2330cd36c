using Headroom.Core.Scopes;
using Headroom.Engine.Access;
using Headroom.Engine.Files;
using Headroom.Engine.KubeDc;

namespace Headroom.Server.KubeDc;

/// <summary>A request, with the organization that it is about.</summary>
internal sealed record TenantCall(Credential Credential, string Organization, Call Call, CancellationToken Aborted);

/// <summary>Maps routes in Kube-DC's manner: the organization is the token's, and the reply comes in an envelope.</summary>
internal sealed class TenantRoutes(Api api)
{
    private static readonly QueryParameter Organization = new("organization", "Which organization, for a token that belongs to none.");

    /// <summary>A route that is one operation, and has no body.</summary>
    public Route Run<T>(string method, string pattern, string summary, Func<TenantCall, Operation<T>> build)
    {
        var route = Ask(method, pattern, summary, tenant =>
            api.Engine.RunAsync(tenant.Credential, build(tenant).Until(tenant.Aborted)).AsTask());
        return route.Needs(build(EmptyCall(route)).Permission);
    }

    /// <summary>A route that is one operation.</summary>
    public Route Run<TBody, T>(string method, string pattern, string summary, Func<TenantCall, TBody, Operation<T>> build)
    {
        var route = Ask(method, pattern, summary, (TenantCall tenant, TBody body) =>
            api.Engine.RunAsync(tenant.Credential, build(tenant, body).Until(tenant.Aborted)).AsTask());
        return route.Needs(build(EmptyCall(route), default!).Permission);
    }

    public Route Ask<T>(string method, string pattern, string summary, Func<TenantCall, Task<Reply<T>>> ask) =>
        Map<Nothing?, T>(method, pattern, summary, _ => null, (tenant, _) => ask(tenant));

    public Route Ask<TBody, T>(string method, string pattern, string summary, Func<TenantCall, TBody, Task<Reply<T>>> ask) =>
        Map(method, pattern, summary, JsonBodies.Read<TBody>, ask).Takes<TBody>();

    /// <summary>A route that reads the same for every organization.</summary>
    public Route Shared<T>(string pattern, string summary, Operation<T> operation) => api
        .Get(pattern, summary, _ => new Operation<BillingReply<T>>(
            operation.Permission, (platform, scope) => Wrap(operation.Body(platform, scope))))
        .Query(Organization);

    private static TenantCall EmptyCall(Route route) => new(default, "", new(route, [], null, null), default);

    private static Reply<BillingReply<T>> Wrap<T>(Reply<T> reply) =>
        reply.Problem is null ? Reply.Ok(new BillingReply<T>(true, reply.Value)) : new(reply.Status, null!) { Problem = reply.Problem };

    private Route Map<TBody, T>(
        string method, string pattern, string summary, Func<ReadOnlySpan<byte>, TBody> read, Func<TenantCall, TBody, Task<Reply<T>>> ask)
    {
        return api.Custom(method, pattern, summary, ServeAsync).Gives<BillingReply<T>>(200).Query(Organization).Needs(Permission.Manage);

        async Task ServeAsync(HttpContext http, Call call)
        {
            var credential = await api.Credentials.OfAsync(http);
            var (body, unreadable) = await api.ReadAsync(http, credential, null, read);

            // A malformed request must be refused by the next operation, before anything is done on its behalf. So flags are parsed now.
            foreach (var flag in call.Route.Parameters.Where(parameter => parameter.Type == "boolean"))
            {
                call.Flag(flag.Name);
            }

            var finding = call.Finish(KubeDcOperations.FindOrganization(call.Query(Organization.Name)), unreadable);
            var whose = await api.Engine.RunAsync(credential, finding);
            await Responses.WriteAsync(
                http, whose.Problem is null ? Wrap(await ask(new(credential, whose.Value, call, http.RequestAborted), body!)) : whose);
        }
    }
}
