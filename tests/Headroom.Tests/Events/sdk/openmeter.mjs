// Sends events through OpenMeter's own SDK, and prints the error that it throws for an unknown customer.
import { OpenMeter } from "@openmeter/sdk";

const [baseUrl, apiKey, subject, time] = process.argv.slice(2);
const { events } = new OpenMeter({ baseUrl, apiKey });

/** @param {number} tokens */
const prompt = (tokens) => ({ type: "prompt", subject, time: new Date(time), data: { usage: { tokens } } });

await events.ingest(prompt(1));
await events.ingest([{ ...prompt(10), id: "twice" }, prompt(100)]);
await events.ingest({ ...prompt(10), id: "twice" });
await events.ingest([prompt(1000), { ...prompt(1), subject: "nobody" }]).catch((error) => console.log(error.status, error.message));
