namespace Headroom.Core.Billing;

/// <summary>What an account does by itself: credits lapse, periods close, and the balance crosses its lines.</summary>
internal static class Bookkeeping
{
    private static readonly Duration PostEvery = Duration.FromHours(1);

    public static void Open(Account account, Instant time)
    {
        var organization = account.Organization;
        account.Books = new()
        {
            PostedAt = time,
            Period = organization.BillingPeriod(organization.Subscription, time),
            Month = Periods.Around(time, PeriodKind.Month, organization.Zone),
        };
        Schedule(account);
    }

    /// <summary>Does what is due at the organization's time. It goes before all else that is due then, so a period closes as it was.</summary>
    public static void Tick(Account account)
    {
        if (!account.IsOpen)
        {
            return;
        }

        var (organization, books) = (account.Organization, account.Books);
        var now = organization.Now;
        if (books.NextLapse <= now || books.Period.End <= now || books.Month.End <= now)
        {
            Ledger.Post(account);
            Lapse(account);
        }

        if (books.Period.End <= now)
        {
            Invoices.Close(account);
        }

        if (books.Month.End <= now)
        {
            CloseMonth(account);
        }

        organization.MoneyMoved = true;
    }

    /// <summary>Follows a change of the subscription or the time zone, which moves the end of the open period.</summary>
    public static void Review(Account account)
    {
        var organization = account.Organization;
        if (!account.IsOpen && Invoices.Recurring(organization).Any())
        {
            account.Open();
        }

        if (account.IsOpen)
        {
            var books = account.Books;
            var period = organization.BillingPeriod(organization.Subscription, organization.Now);
            var month = Periods.Around(organization.Now, PeriodKind.Month, organization.Zone);
            account.Books = books with { Period = books.Period with { End = period.End }, Month = books.Month with { End = month.End } };
            organization.MoneyMoved = true;
            Schedule(account);
        }
    }

    public static void Schedule(Account account)
    {
        if (account.IsOpen && account.Books is var books)
        {
            Timeline.WakeBy(account.Organization, Times.Sooner(books.NextLapse, Instant.Min(books.Period.End, books.Month.End))!.Value);
        }
    }

    /// <summary>After money has moved: raises the alerts that are due, and sees to waking for the next line that time will cross.</summary>
    public static void Attend(Account account)
    {
        var organization = account.Organization;
        if (account.Books.PostedAt + PostEvery <= organization.Now)
        {
            Ledger.Post(account);
        }

        var (accrual, threshold) = (account.Accrual, account.Threshold);
        var balance = accrual.Balance;
        Announce(account, balance, threshold);
        organization.MoneyMoved = false;

        var line = threshold is { IsPositive: true } low && balance >= low ? low : Money.Zero;
        if (balance >= line && accrual.Pools.IsRunning() && organization.Records.Get(Tables.Agenda) is { } agenda)
        {
            Timeline.WakeBy(organization, Crossings.WakeFor(organization.Now, agenda.Due, time => account.AccrualAt(time).Balance < line));
        }
    }

    private static void Announce(Account account, Money balance, Money? threshold)
    {
        var books = account.Books;
        var (low, empty) = (balance < threshold, balance.IsNegative);
        var paused = empty && account.Terms.PauseWhenLocked && account.IsEnforced;
        if ((low, empty, paused) == (books.Low, books.Empty, books.Paused))
        {
            return;
        }

        var root = account.Organization.Root;
        account.Books = books with { Low = low, Empty = empty, Paused = paused };
        void Raise(string type, string? action = null) => root.Alert(
            type,
            ("balance", balance.ToString()),
            ("threshold", threshold?.ToString()),
            ("currency", account.Organization.Settings.Currency),
            ("locked", empty && account.IsEnforced ? "true" : "false"),
            (AlertDetails.Actions, action),
            (AlertDetails.Owners, action is null ? null : AlertDetails.OwnersOf(root.AllClaims())));

        if ((books.Empty && !empty) || (books.Paused && !paused))
        {
            Raise(AlertTypes.CreditRestored, books.Paused ? "resume" : null);
        }

        if (low && !books.Low)
        {
            Raise(AlertTypes.CreditLow);
        }

        if ((empty && !books.Empty) || (paused && !books.Paused))
        {
            Raise(AlertTypes.CreditEmpty, paused ? "pause" : null);
        }
    }

    private static void Lapse(Account account)
    {
        var (books, lapsed) = account.Books.Lapse(account.Organization.Now);
        account.Books = books;
        foreach (var lot in lapsed)
        {
            Ledger.Fund(account, EntryKind.Lapse, -lot.Left, lot.Credit);
            account.Organization.Root.Audit("credit.lapse", lot.Credit, reason: $"{lot.Left} {account.Organization.Settings.Currency}", actor: Caller.System.Name);
        }
    }

    private static void CloseMonth(Account account)
    {
        var (organization, books, accrual) = (account.Organization, account.Books, account.Accrual);
        var next = Periods.Around(organization.Now, PeriodKind.Month, organization.Zone) with { Start = books.Month.End };
        account.Books = books with { Month = next, ChargedBeforeMonth = accrual.Charged.Total() };
        if (accrual.Charged.Total() != books.ChargedBeforeMonth || !accrual.Balance.IsZero)
        {
            organization.Root.Alert(
                AlertTypes.StatementReady,
                ("from", books.Month.Start.Show()),
                ("to", books.Month.End.Show()),
                ("balance", accrual.Balance.ToString()),
                ("currency", organization.Settings.Currency));
        }
    }
}
