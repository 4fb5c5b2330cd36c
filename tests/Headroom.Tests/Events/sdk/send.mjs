// Sends events as the CloudEvents SDK writes them, and prints each status.
import { CloudEvent, HTTP } from "cloudevents";

const [url, token, time] = process.argv.slice(2);

const prompt = (model, tokens) =>
  new CloudEvent({ type: "prompt", source: "/gateway", subject: "acme:web", time, data: { usage: { tokens }, models: [{ "short.name": model }] } });

const first = prompt("small", 0.5);
const batch = [prompt("large", 100), prompt("large", 1000)];
const messages = [
  HTTP.binary(first),
  HTTP.structured(first),
  HTTP.structured(prompt("small", 10)),
  { headers: { "content-type": "application/cloudevents-batch+json" }, body: JSON.stringify(batch) },
];

const statuses = [];
for (const { headers, body } of messages) {
  const response = await fetch(url, { method: "POST", headers: { ...headers, authorization: `Bearer ${token}` }, body });
  statuses.push(response.status + (await response.text()));
}
console.log(statuses.join(" "));
