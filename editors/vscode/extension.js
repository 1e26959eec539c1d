// Starts `uapc lsp` for KeYmaera X archives, and again when its settings change.

const { window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const settings = workspace.getConfiguration("uapc");
  const server = { command: settings.get("path"), args: ["lsp", ...settings.get("options")] };
  client = new LanguageClient("uapc", "uapc", server, { documentSelector: [{ language: "kyx" }] });
  try {
    await client.start();
  } catch {
    window.showErrorMessage('uapc lsp did not start. It needs the extra "lsp"; see the setting uapc.path.');
  }
}

async function stop() {
  if (client?.isRunning()) await client.dispose();
}

exports.activate = (context) => {
  let latest = start();
  const restart = (event) => {
    if (event.affectsConfiguration("uapc")) latest = latest.then(stop).then(start);
  };
  context.subscriptions.push(workspace.onDidChangeConfiguration(restart));
  return latest;
};

exports.deactivate = stop;
