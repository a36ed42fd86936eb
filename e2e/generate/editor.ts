// What an editor shows, from TypeScript's own language server.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { waitFor } from '../support/wait.ts';
import { TSC, writeProject } from './support.ts';

/** The hint that opens after the last character of `typed`, and the hover of the name before that. */
export async function hintsAfter(
  typed: string,
  files: Readonly<Record<string, string>>,
): Promise<{ signature: string; hover: string }> {
  const directory = await writeProject({ ...files, 'typed.ts': typed });
  const server = spawn(TSC, ['--lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'ignore'], timeout: 50_000 });
  const results = new Map<unknown, { result: unknown }>();
  let output = '';
  let lastId = 0;

  function send(message: object): void {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  async function ask<T>(method: string, params: object): Promise<T> {
    const id = ++lastId;
    send({ id, method, params });
    return (await waitFor(() => results.get(id), { timeout: 45_000, what: method })).result as T;
  }

  server.stdout.setEncoding('latin1').on('data', (text: string) => {
    output += text;
    for (;;) {
      const [header, length] = /^Content-Length: (\d+)\r\n\r\n/.exec(output) ?? [];
      if (!header || output.length < header.length + Number(length)) return;
      const message = JSON.parse(
        Buffer.from(output.slice(header.length, header.length + Number(length)), 'latin1').toString(),
      );
      output = output.slice(header.length + Number(length));
      if (!message.method) results.set(message.id, message);
      // It waits for an answer to its own requests.
      else if ('id' in message) send({ id: message.id, result: null });
    }
  });

  try {
    const capabilities = { textDocument: { hover: { contentFormat: ['markdown'] } } };
    await ask('initialize', { processId: process.pid, rootUri: pathToFileURL(directory).href, capabilities });
    send({ method: 'initialized', params: {} });
    const textDocument = { uri: pathToFileURL(join(directory, 'typed.ts')).href };
    send({
      method: 'textDocument/didOpen',
      params: { textDocument: { ...textDocument, languageId: 'typescript', version: 1, text: typed } },
    });
    const lines = typed.split('\n');
    const at = (back: number): object => ({
      textDocument,
      position: { line: lines.length - 1, character: lines.at(-1)!.length - back },
    });
    const { signatures } = await ask<{ signatures: { label: string }[] }>('textDocument/signatureHelp', at(0));
    const { contents } = await ask<{ contents: { value: string } }>('textDocument/hover', at(2));
    return { signature: signatures[0]!.label, hover: contents.value };
  } finally {
    // It ends when its input does.
    server.stdin.end();
  }
}
