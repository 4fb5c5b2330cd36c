using System.Reflection;
using Xunit.Sdk;

namespace Headroom.Testing;

/// <summary>Runs a skippable theory on SQLite and on PostgreSQL.</summary>
public sealed class BothStoresAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) => Enum.GetValues<StoreKind>().Select(kind => new object[] { kind });
}
