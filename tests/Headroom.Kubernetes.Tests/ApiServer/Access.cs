namespace Headroom.Kubernetes.Tests.ApiServer;

/// <summary>RBAC, from the stored roles and bindings.</summary>
internal sealed class Access(Store store)
{
    private const string Rbac = "rbac.authorization.k8s.io";

    public bool Allows(Request request, string verb) => request.User == Request.Admin || store.List($"{Rbac}/clusterrolebindings").Items
        .Concat(store.List($"{Rbac}/rolebindings").Items.Where(binding => binding.Text("metadata.namespace") == request.Namespace))
        .Where(binding => binding.List("subjects").Any(subject => IsCaller(subject, request)))
        .SelectMany(RulesOf)
        .Any(rule => rule.Lists("verbs", verb) && rule.Lists("apiGroups", request.Group) && rule.Lists("resources", request.Resource)
            && (rule["resourceNames"] is null || rule.Lists("resourceNames", request.Name)));

    private static bool IsCaller(JsonNode subject, Request request) => subject.Text("kind") switch
    {
        "Group" => request.Groups.Contains(subject.Text("name")),
        "ServiceAccount" => request.User == $"system:serviceaccount:{subject.Text("namespace")}:{subject.Text("name")}",
        _ => request.User == subject.Text("name"),
    };

    private IEnumerable<JsonNode> RulesOf(JsonObject binding)
    {
        var role = binding.Text("roleRef.kind") == "Role"
            ? store.Get($"{Rbac}/roles", binding.Text("metadata.namespace")!, binding.Text("roleRef.name")!)
            : store.Get($"{Rbac}/clusterroles", "", binding.Text("roleRef.name")!);
        return role.List("rules").Concat(role.List("aggregationRule.clusterRoleSelectors")
            .SelectMany(selector => store.List($"{Rbac}/clusterroles").Items.Where(selector.Matches))
            .SelectMany(part => part.List("rules")));
    }
}
