// For the tests: reads a JSON array of texts, and writes each one's tokens as [text, innermost scope],
// and whether it ends outside every string and comment.
const fs = require("fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const grammar = await new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => require("./dql.tmLanguage.json"),
  }).loadGrammar("source.dql");

  const results = JSON.parse(fs.readFileSync(0, "utf8")).map((text) => {
    let state = textmate.INITIAL;
    const tokens = text.split("\n").flatMap((line) => {
      const result = grammar.tokenizeLine(line, state);
      state = result.ruleStack;
      return result.tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]);
    });
    return { tokens, closed: state.depth === 1 };
  });
  console.log(JSON.stringify(results));
}

main();
