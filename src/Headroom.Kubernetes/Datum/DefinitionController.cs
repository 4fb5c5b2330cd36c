namespace Headroom.Kubernetes.Datum;

/// <summary>Registers each ServiceQuotaDefinition as a resource, and removes that with it.</summary>
internal sealed class DefinitionController(OperatorContext context, ServerCache server) : IController
{
    public async Task StartAsync(TaskGroup tasks)
    {
        await server.KnownAsync(tasks.Stop);
        var queue = tasks.Queue<ObjectKey>("definitions");
        var definitions = tasks.Watch(ApiKind.QuotaDefinition, change => queue.Add(change.Item.Key));
        void AddAll() => queue.AddAll(definitions.All.Select(item => item.Key));
        server.Changed.Listen(_ => AddAll(), tasks.Stop);
        tasks.Every(context.Settings.Sync, AddAll);
        tasks.Work(queue, 1, key => definitions[key] is { } item ? PassAsync(item, definitions, tasks.Stop) : Task.CompletedTask);
    }

    private static string NameOf(KubeObject item) => item.Spec.Text("resourceName") ?? "";

    private static ResourceDefinition Translate(KubeObject item, ResourceDefinition stored)
    {
        var unit = item.Spec.Text("unit");
        Quantity? Default(string field) => item.Spec.Text("defaultLimit", field) is { } text
            ? GrantLimits.Value(text, unit, $"spec.defaultLimit.{field}")
            : default(Quantity?);
        return stored with
        {
            Unit = unit,
            Description = item.Spec.Text("description"),
            Category = item.Spec.Text("category"),
            Dimensions = [.. item.Spec.Texts("allowedDimensions").Union([QuotaClaims.ProjectDimension, .. ObjectCounter.OwnLabels])],
            StrictLabels = true,
            Defaults = new(Default("organization") ?? Default("value"), Default("value")),
        };
    }

    private async Task PassAsync(KubeObject item, Informer definitions, CancellationToken stop)
    {
        var name = NameOf(item);
        var sameName = definitions.All.Where(other => NameOf(other) == name).ToList();
        if (item.IsDeleting)
        {
            var removal = sameName.TrueForAll(other => other.IsDeleting) && server.IsAllocation(name)
                ? (await context.Headroom.DeleteDefinitionAsync<ResourceDefinition>(name, cancellationToken: stop)).Refusal()
                : null;
            await (removal is { Code: ProblemCodes.Conflict }
                ? ReportAsync(item, "StillInUse", removal.Detail, stop)
                : context.Cluster.SetFinalizerAsync(item, QuotaClaims.Finalizer, false, stop));
            return;
        }

        var ready = item.Status.Items("conditions")
            .Any(each => each.Text("reason") == "DefinitionActive" && each.Number("observedGeneration") == item.Generation);
        if (ready && server.IsStrict(name))
        {
            return;
        }

        var first = sameName.Where(other => !other.IsDeleting).MinBy(other => other.AgeOrder, StringComparer.Ordinal) ?? item;
        item = await context.Cluster.SetFinalizerAsync(item, QuotaClaims.Finalizer, true, stop);
        var fault = first.Name == item.Name ? await RegisterAsync(item, stop) : $"{first.Name} already defines {name}.";
        var reason = fault is null ? "DefinitionActive" : "InvalidDefinition";
        await ReportAsync(item, reason, fault ?? $"{name} can be granted and claimed.", stop);
    }

    private async Task<string?> RegisterAsync(KubeObject item, CancellationToken stop)
    {
        try
        {
            // What an operator set on the server and the object has no field for, such as onExceed, is kept.
            var name = Names.Qualified(NameOf(item), "spec.resourceName");
            var stored = await context.Headroom.GetDefinitionAsync<ResourceDefinition>(name, cancellationToken: stop);
            var resource = Translate(item, stored.Status == 404 ? new() { Name = name, Type = "allocation" } : stored.Value);
            var refusal = resource.Type == "allocation"
                ? (await context.Headroom.PutDefinitionAsync(resource, stored.ETag, stop)).Refusal()?.Detail
                : $"{name} is already registered as {resource.Type}.";
            await server.RefreshAsync(stop);
            return refusal;
        }
        catch (RefusedException fault)
        {
            return fault.Message;
        }
    }

    private async Task ReportAsync(KubeObject item, string reason, string message, CancellationToken stop)
    {
        var (conditions, active, valid) = (new Conditions(item, context.Now), reason == "DefinitionActive", reason != "InvalidDefinition");
        Condition[] all =
        [
            conditions.Of("Ready", active, reason, message),
            valid
                ? conditions.Of("DefinitionValid", true, "ValidationSuccessful", "The definition is valid.")
                : conditions.Of("DefinitionValid", false, "InvalidFormat", message),
        ];
        await context.Cluster.SetStatusAsync(item, new { observedGeneration = item.Generation, conditions = all }, stop);
        await (active ? context.Events.NoteAsync(item, reason, message, stop) : context.Events.WarnAsync(item, reason, message, stop));
    }
}
