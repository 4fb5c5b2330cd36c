using System.Net.Mail;
using Headroom.Core.Access;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Payments;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Statements;
using Headroom.Core.Values;

namespace Headroom.Engine.Billing;

public static class AccountOperations
{
    public static Operation<AccountReply> Get(string scope) =>
        Operation.InOrganization(scope, Permission.Read, organization => Reply.Ok(Show(organization.Account)));

    public static Operation<AccountReply> Put(string scope, AccountRequest request) =>
        Operation.InOrganization(scope, Permission.Administer, organization =>
        {
            var changesEnforcement = request.Enforce.IsGiven || request.PauseWhenLocked.IsGiven;
            AdminRules.CheckAccount(organization.Platform.Caller, changesEnforcement, request.Collect.IsGiven);
            var terms = organization.Account.Terms;
            PaymentTerms.Put(organization.Account, terms with
            {
                Enforce = request.Enforce.IsGiven ? request.Enforce.Value : terms.Enforce,
                PauseWhenLocked = request.PauseWhenLocked.IsGiven ? request.PauseWhenLocked.Value == true : terms.PauseWhenLocked,
                Threshold = request.Threshold.IsGiven ? Threshold(request.Threshold.Value) : terms.Threshold,
                Email = request.Email.IsGiven ? Email(request.Email.Value, "email") : terms.Email,
                LegalName = request.LegalName.IsGiven ? Party.ReadLine(request.LegalName.Value, "legalName") : terms.LegalName,
                Address = request.Address.IsGiven ? Party.ReadLines(request.Address.Value, "address") : terms.Address,
                TaxId = request.TaxId.IsGiven ? Party.ReadLine(request.TaxId.Value, "taxId") : terms.TaxId,
                Collect = request.Collect.IsGiven ? request.Collect.Value == true : terms.Collect,
                TopUp = request.TopUp.IsGiven ? Read(request.TopUp.Value) : terms.TopUp,
            });
            return Reply.Ok(Show(organization.Account));
        }).Audited("account.put").Needing((_, _) =>
            request.Enforce.IsGiven || request.PauseWhenLocked.IsGiven || request.Collect.IsGiven
                ? Permission.Provision
                : Permission.Administer);

    /// <summary>Now, or at an earlier or later time. What is held and when it runs out are known only of now.</summary>
    public static Operation<BalanceReply> Balance(string scope, DateTimeOffset? at = null) =>
        Operation.InOrganization(scope, Permission.Read, organization => Balance(organization, at)) with { OnSnapshot = at is not null };

    public static Operation<CreditReply> PutCredit(string scope, string id, CreditRequest request) =>
        Operation.InOrganization(scope, Permission.Provision, organization =>
        {
            var change = Credits.Put(organization.Account, new Credit(
                Names.WideId(id, "id"),
                TypedNumbers.ReadMoney(request.Amount.Text, "amount"),
                Times.From(request.ExpiresAt, "expiresAt"),
                request.Priority ?? Credits.DefaultPriority,
                Names.Text(request.Note, "note"))
            {
                Reverses = request.Reverses is null ? null : Names.WideId(request.Reverses, "reverses"),
            });
            return Reply.Of(change, Show(Credits.Find(organization.Account, id)!, Credits.Remaining(organization.Account)));
        }).Audited("credit.put", id);

    public static Operation<CreditReply> GetCredit(string scope, string id) =>
        Operation.InOrganization<CreditReply>(scope, Permission.Read, organization =>
            Names.IsWideId(id) && Credits.Find(organization.Account, id) is { } credit
                ? Reply.Ok(Show(credit, Credits.Remaining(organization.Account)))
                : Refusal.NotFound("credit", id));

    public static Operation<Page<CreditReply>> ListCredits(string scope, Paging paging = default) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
        {
            var remaining = Credits.Remaining(organization.Account);
            return paging.Take(Credits.List(organization.Account, paging.After), credit => credit.Id, credit => Show(credit, remaining));
        });

    /// <summary>What has accrued is posted on the snapshot alone, so the entries add up to the balance and reading stores none.</summary>
    public static Operation<Page<LedgerRow>> ReadLedger(string scope, Paging paging = default, bool newestFirst = false) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
        {
            Ledger.Post(organization.Account);
            return paging.Take(
                Ledger.Read(organization.Account, new(null, paging.After, newestFirst)),
                row => row.Cursor,
                row => Show(row.Entry) with { Pending = row.Cursor.StartsWith(Log.Uncommitted, StringComparison.Ordinal) ? true : null });
        }).Slow();

    /// <summary>One plain address, with nothing that could carry a second one or a header.</summary>
    public static string? Email(string? text, string field) => text is null || IsPlainAddress(text)
        ? text
        : throw Refusal.Invalid(field, $"{Names.Quote(text)} is not an e-mail address").AsException();

    private static bool IsPlainAddress(string text) => text.Length <= Names.MaxLength
        && !text.Any(char.IsControl)
        && MailAddress.TryCreate(text, out var parsed)
        && parsed.Address == text;

    private static Money? Threshold(Quantity? given) => given is { } sum ? Fields.Sum(sum, "threshold") : null;

    private static TopUpTerms? Read(TopUp? given) => given is null ? null : new(
        Fields.Sum(given.Below, "topUp.below"), Fields.Sum(given.Amount, "topUp.amount"), Fields.Sum(given.MonthlyMax, "topUp.monthlyMax"));

    private static Reply<BalanceReply> Balance(Organization organization, DateTimeOffset? at)
    {
        var (account, time) = (organization.Account, Times.From(at, "at") ?? organization.Now);
        if (time > organization.Now + Forecast.Horizon)
        {
            return Refusal.Invalid("at", "is more than 50 years ahead");
        }

        var past = time < organization.Now;
        var balance = time == organization.Now ? account.Balance : Statement.BalanceAt(account, time);
        var held = past ? Money.Zero : account.Held;
        var runsOut = past ? null : Forecast.RunsOutAt(account)?.ToDateTimeOffset();
        var (available, locked) = (balance - held, account.IsEnforced && balance.IsNegative);
        return Reply.Ok(new BalanceReply(balance.Show(), held.Show(), available.Show(), locked, organization.Settings.Currency, runsOut));
    }

    private static AccountReply Show(Account account)
    {
        var (organization, terms) = (account.Organization, account.Terms);
        var reply = new AccountReply(account.IsEnforced, terms.PauseWhenLocked, account.ReadThreshold()?.Show(), terms.Email)
        {
            LegalName = terms.LegalName,
            Address = terms.Address,
            TaxId = terms.TaxId,
            Collect = terms.Collect,
            Carried = terms.Collect ? PaymentState.Of(organization).Carried.Show() : default(Quantity?),
            Trouble = AutomaticPayments.TroubleOf(organization),
        };
        return terms.TopUp is not { } topUp ? reply : reply with
        {
            TopUp = new() { Below = topUp.Below.Show(), Amount = topUp.Amount.Show(), MonthlyMax = topUp.MonthlyMax.Show() },
            ToppedUpThisMonth = TopUps.ThisMonth(organization).Show(),
            TopUpRetryAt = TopUps.RetryAt(organization)?.ToDateTimeOffset(),
        };
    }

    private static CreditReply Show(Credit credit, ILookup<string, Money> remaining) => new(
        credit.Id,
        credit.Amount.Show(),
        Money.Sum(remaining[credit.Id]).Show(),
        credit.ExpiresAt?.ToDateTimeOffset(),
        credit.Priority,
        credit.Note,
        credit.Created.ToDateTimeOffset(),
        credit.CreatedBy)
    {
        Reverses = credit.Reverses,
    };

    private static LedgerRow Show(LedgerEntry entry) => new(
        entry.Kind.Word(),
        entry.Time.ToDateTimeOffset(),
        entry.Posted.ToDateTimeOffset(),
        entry.Amount.Show(),
        entry.From?.ToDateTimeOffset(),
        entry.Resource,
        entry.Credit,
        entry.Note);
}
