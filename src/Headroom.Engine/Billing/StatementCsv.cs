using static Headroom.Engine.Files.CsvCells;

namespace Headroom.Engine.Billing;

/// <summary>A statement as CSV, a row for each line, with exact figures.</summary>
public static class StatementCsv
{
    public static string Write(StatementReply statement)
    {
        var (from, to) = (Rfc3339.Format(statement.From), Rfc3339.Format(statement.To));
        var rows = statement.Lines.Select(line =>
        {
            var (scope, claim) = (Text(line.Scope ?? statement.Scope), Text(line.Claim ?? ""));
            return string.Join(',', from, to, scope, claim, Text(line.Resource), line.Quantity, line.Cost, statement.Currency);
        });
        return string.Concat(rows.Prepend("from,to,scope,claim,resource,quantity,cost,currency").Select(row => row + EndOfRow));
    }
}
