// Evaluates flags through OpenFeature's own provider. Each argument after the token is FLAG=SCOPE, and gives a line.
import { OFREPProvider } from "@openfeature/ofrep-provider";
import { OpenFeature } from "@openfeature/server-sdk";

const [baseUrl, token, ...questions] = process.argv.slice(2);
await OpenFeature.setProviderAndWait(new OFREPProvider({ baseUrl, headers: [["Authorization", `Bearer ${token}`]] }));

for (const [flag, scope] of questions.map((question) => question.split("="))) {
  // The default is true, so a false can only have come from the server.
  const details = await OpenFeature.getClient().getBooleanDetails(flag, true, { targetingKey: scope || undefined, country: "de" });
  console.log(details.errorCode ?? `${details.value} ${details.reason} ${details.variant}`);
}
