namespace Headroom.Kubernetes.Tenancy;

/// <summary>
/// Makes the scopes that the cluster declares, and binds their namespaces. It never takes a namespace from another
/// organization: with several clusters on one server, that one may be alive elsewhere.
/// </summary>
internal sealed class BindingController(OperatorContext context, ServerView server, Tenants tenants) : IController
{
    public async Task StartAsync(Crew crew)
    {
        await server.KnownAsync(crew.Stop);
        var queue = crew.Queue<string>("bindings");
        Dictionary<string, Declaration> honoured = [];
        IEnumerable<string> Spaces() => tenants.Namespaces.All.Select(space => space.Name);
        tenants.Changed.Listen(space => queue.AddAll(space is null ? Spaces() : [space]), crew.Stop);
        crew.Every(context.Settings.Sync * 6, () => queue.AddAll(Spaces().Where(space => tenants.Declared(space) is not null)));
        crew.Work(queue, 1, space => PassAsync(space, honoured, crew.Stop));
    }

    private async Task PassAsync(string space, Dictionary<string, Declaration> honoured, CancellationToken stop)
    {
        // A tenant may delete its Project, so only the namespace's own end or a change of its guarded labels unbinds it.
        var declared = tenants.Declared(space);
        if (honoured.TryGetValue(space, out var old) && old.Scope != declared?.Scope
            && (tenants.Find(space) is null || old.Source.Kind == ApiKind.Namespace || declared?.Source.Kind == ApiKind.Namespace))
        {
            if (server.Bindings[space] is { } bound && old.Accepts(bound))
            {
                await EditAsync(bound, spaces => spaces.Except([space]), stop);
            }

            honoured.Remove(space);
        }

        if (declared is null)
        {
            return;
        }

        try
        {
            if (!declared.Accepts(server.Bindings[space]))
            {
                if (declared.Project is not null)
                {
                    await EditAsync(declared.Organization, spaces => spaces, stop);
                }

                await EditAsync(declared.Scope, spaces => spaces.Union([space]), stop);
            }

            honoured[space] = declared;
        }
        catch (HeadroomException refused) when (refused.Problem.IsVerdict())
        {
            await context.Events.WarnAsync(
                declared.Source, "NotBound", $"The namespace {space} can't be bound to {declared.Scope}: {refused.Message}", stop);
        }
    }

    private async Task EditAsync(string scope, Func<IEnumerable<string>, IEnumerable<string>> edit, CancellationToken stop)
    {
        var stored = await context.Headroom.GetDefinitionAsync<ScopeDefinition>(scope, cancellationToken: stop);
        var definition = stored.Status == 404 ? new() { Name = scope } : stored.Value;
        var before = definition.Namespaces.Value ?? [];
        List<string> after = [.. edit(before)];
        if (stored.Status == 404 || !after.SequenceEqual(before))
        {
            (await context.Headroom.PutDefinitionAsync(definition with { Namespaces = after }, stored.ETag, stop)).EnsureSuccess();
        }

        await server.RefreshAsync(stop);
    }
}
