using System.Text.Json;

namespace Headroom.Tests.Notifications;

public class TemplateTests
{
    private const string Statement = "/v1/email-templates/statement.ready";

    [Fact]
    public async Task Every_built_in_template_has_a_preview()
    {
        await using var server = await TestServer.StartAsync();

        var templates = (await server.Get("/v1/email-templates").Is(200)).As<Page<EmailTemplateReply>>().Items;

        Assert.Equal(14, templates.Count);
        Assert.Equal(templates.Select(template => template.Name).Order(StringComparer.Ordinal), templates.Select(template => template.Name));
        foreach (var template in templates)
        {
            Assert.Matches("[Aa]cme", (await server.Post($"/v1/email-templates/{template.Name}/preview").Is(200))["body"]);
        }
    }

    [SkippableTheory, BothStores]
    public async Task A_template_is_previewed_edited_and_reset(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store);
        var builtIn = await server.Get(Statement).Has("{editedAt: null}");
        const string Draft = """{body: "{% assign sum = total %}{% for l in lines %}{{ forloop.index }} {{ l.resource | upcase }}, {% endfor %}{{ sum }}"}""";

        Assert.Equal("1 CPU, 2 TOKENS, €34.80\n", (await server.Post(Statement + "/preview", Draft).Is(200))["body"]);
        Assert.Equal(builtIn.Text, (await server.Get(Statement)).Text);

        await server.Put(Statement, Draft).Has($"{{subject: '{builtIn["subject"]}', editedAt: '{TestServer.Start}'}}");
        await server.RestartAsync();
        Assert.Equal("1 CPU, 2 TOKENS, €34.80\n", (await server.Post(Statement + "/preview").Is(200))["body"]);

        await server.Delete(Statement).Is(204);
        Assert.Equal(builtIn.Text, (await server.Get(Statement)).Text);
        await server.Get("/v1/email-templates/credit.lwo").Is(404);
    }

    [Fact]
    public async Task A_template_that_cannot_work_is_refused_with_the_cause_and_is_not_saved()
    {
        await using var server = await TestServer.StartAsync();
        (string Body, string Cause)[] broken =
        [
            ("{% if total %}open", "not a working template"),
            ("{{ totl }}", "\"totl\" is not a variable"),
            ("{{ policy }}", "\"policy\" is not a variable"),
            ("${quotaBalnce}", "\"quotaBalnce\" is not a variable"),
            ("{% if false %}{{ totl }}{% endif %}", "\"totl\" is not a variable"),
            ("{% if total %}{% elsif totl %}{% endif %}", "\"totl\" is not a variable"),
            ("{% case total %}{% when 1 %}{{ totl }}{% endcase %}", "\"totl\" is not a variable"),
            ("{{ total | append: totl }}", "\"totl\" is not a variable"),
            ("{% for l in lines %}{% else %}{{ totl }}{% endfor %}", "\"totl\" is not a variable"),
            ("{% for l in lines %}{% endfor %}{{ l }}", "\"l\" is not a variable"),
            ("{% for l in lines %}{{ l.price }}{% endfor %}", "no property \"price\""),
            ("{{ total | shout }}", "\"shout\" is not a filter"),
            ("{% include 'footer' %}", "can't include"),
            ("{% for a in (1..999) %}{% for b in (1..999) %}{{ '' }}{% endfor %}{% endfor %}", "not a working template"),
            ("{% assign s = 'ab' %}{% for a in (1..40) %}{% assign s = s | append: s %}{% endfor %}", "not a working template"),
            (string.Concat(Enumerable.Repeat("{%if total%}", 2700)), "not a working template"),
            (" ", "is empty"),
        ];

        foreach (var (body, cause) in broken)
        {
            var refused = await server.Put(Statement, JsonSerializer.Serialize(new { body })).Is(400, "{field: body}");
            Assert.Contains(cause, refused["detail"], StringComparison.Ordinal);
        }

        await server.Put(Statement, "{subject: '{{ totl }}'}").Is(400, "{field: subject}");
        await server.Put(Statement, $"{{body: {new string('x', 40_000)}}}").Is(413);
        await server.Get(Statement).Has("{editedAt: null}");
    }
}
