// Starts dql lsp for the files of the language.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

function start() {
  const settings = workspace.getConfiguration("dql");
  const server = { command: settings.get("path"), args: ["lsp", ...settings.get("arguments")] };

  client = new LanguageClient("dql", "dql", server, { documentSelector: [{ language: "dql" }] });
  return client.start();
}

async function stop() {
  if (client?.needsStop()) await client.stop();
}

exports.activate = (context) => {
  context.subscriptions.push(
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("dql") && stop().then(start)),
  );
  return start();
};

exports.deactivate = stop;
