// Generates types from the OpenAPI document in the first argument. Prints for each further argument whether it compiles with them.
import { readFileSync, writeFileSync } from "node:fs";
import generate, { astToString } from "openapi-typescript";
import ts from "typescript";

const [document, ...statements] = process.argv.slice(2);
const types = `${document}.ts`;
const generated = astToString(await generate(JSON.parse(readFileSync(document, "utf8"))));
writeFileSync(types, [...statements.map((statement) => `{ ${statement} }`), generated].join("\n"));

const program = ts.createProgram([types], { strict: true, noEmit: true, types: [], lib: ["lib.es5.d.ts"] });
const faults = ts.getPreEmitDiagnostics(program).map(({ file, start }) => file.getLineAndCharacterOfPosition(start).line);
if (faults.some((line) => line >= statements.length)) throw new Error("The generated types do not compile.");
console.log(statements.map((_, line) => (faults.includes(line) ? "fails" : "compiles")).join(" "));
