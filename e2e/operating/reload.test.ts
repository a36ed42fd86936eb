import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { connect as connectSecurely, createServer } from 'node:tls';
import { SignJWT } from 'jose';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { createClient } from '../../client/node.ts';
import { startServe } from '../cli/command.ts';
import { Probe } from '../router/services.ts';
import { makeCertificate } from '../support/certificates.ts';
import { startJava } from '../support/java.ts';
import { buildApiJar, buildJar, compile } from '../support/java-build.ts';
import { describeWith } from '../support/needs.ts';
import { freePort } from '../support/ports.ts';
import { run } from '../support/process.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { waitFor } from '../support/wait.ts';

const OLDER_PROBE = 'package com.example; public interface Probe { String name(); }';
const FILES = ['cert', 'key', 'clientCert', 'clientKey', 'jwt', 'api.jar'];

describeWith('java')('SIGHUP', () => {
  const directory = temporaryDirectory();
  const at = (name) => join(directory, name);
  /** For each of `FILES`, what it is before and after. */
  const editions = {};
  /** The names in the bridge's certificates, as the provider's end of TLS saw them. */
  const seenByProvider = [];
  const upstream = [];
  const sockets = [];
  let java;
  let front;
  let child;
  let url;
  let client;

  const install = (edition) => FILES.forEach((name) => copyFileSync(editions[edition][name], at(name)));

  class Socket extends WebSocket {
    constructor(address) {
      super(address, { rejectUnauthorized: false });
      sockets.push(this);
    }
  }

  async function clientOf(edition) {
    const token = await new SignJWT({})
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('1h')
      .sign(readFileSync(editions[edition].jwt));
    return createClient({ url, token, WebSocket: Socket, timeout: 30_000 });
  }

  /** Gives the line that the bridge logs. */
  async function hangUp() {
    const { length } = child.output;
    process.kill(child.pid, 'SIGHUP');
    return JSON.parse(await child.until(() => /.*"msg":"reload.*\n/.exec(child.output.slice(length))?.[0]));
  }

  /** Which edition of each file holds. The definitions are judged on the socket that was open from the start. */
  async function holding() {
    const probe = connectSecurely({ host: '127.0.0.1', port: Number(new URL(url).port), rejectUnauthorized: false });
    await once(probe, 'secureConnect');
    const tls = probe.getPeerCertificate().subject.CN;
    probe.destroy();

    const jwt = [];
    for (const edition of ['old', 'new']) {
      const other = await clientOf(edition);
      await other
        .service(Probe)
        .name()
        .then(
          () => jwt.push(edition),
          ({ code }) => expect(code).toBe('unauthenticated'),
        );
      await other.close();
    }

    const api = await client
      .service(Probe)
      .port()
      .then(
        () => 'new',
        ({ code }) => code === 'forbidden' && 'old',
      );
    for (const socket of upstream.splice(0)) socket.destroy();
    await waitFor(() =>
      client
        .service(Probe)
        .name()
        .catch(() => undefined),
    );
    return { tls, jwt: jwt.join(), api, providerTls: seenByProvider.at(-1) };
  }

  const all = (edition) => ({ tls: edition, jwt: edition, api: edition, providerTls: edition });

  beforeAll(async () => {
    java = await startJava('3.3.7');
    const authority = await makeCertificate('authority');
    const older = await buildJar(
      'older-api',
      await compile('older-api', [['com/example/Probe.java', OLDER_PROBE]], []),
    );
    for (const [edition, jar] of [
      ['old', older],
      ['new', await buildApiJar()],
    ]) {
      const { certFile, keyFile } = await makeCertificate(edition, authority);
      writeFileSync(at(edition), `the ${edition} secret, of thirty-two characters`);
      editions[edition] = {
        cert: certFile,
        key: keyFile,
        clientCert: certFile,
        clientKey: keyFile,
        jwt: at(edition),
        'api.jar': jar,
      };
    }
    await run('openssl', ['genpkey', '-algorithm', 'ed25519', '-out', at('ed25519')]);
    install('old');

    // Java's own TLS would not say which certificate it was shown.
    const [cert, key] = [authority.certFile, authority.keyFile].map((file) => readFileSync(file));
    front = createServer({ cert, key, ca: cert, requestCert: true }, (socket) => {
      seenByProvider.push(socket.getPeerCertificate().subject.CN);
      const plain = connect(java.port, '127.0.0.1');
      upstream.push(socket, plain);
      for (const end of [socket, plain]) end.on('error', () => {});
      socket.pipe(plain).pipe(socket);
    });
    const port = await freePort();
    await once(front.listen(port, '127.0.0.1'), 'listening');

    const config = {
      providers: [`dubbo://127.0.0.1:${port}`],
      expose: [Probe.name],
      api: [at('api.jar')],
      tls: { certFile: at('cert'), keyFile: at('key') },
      jwt: { keyFile: at('jwt'), algorithms: ['HS256'] },
      providerTls: {
        caFile: authority.certFile,
        certFile: at('clientCert'),
        keyFile: at('clientKey'),
        verify: 'authority',
      },
    };
    writeFileSync(at('config.json'), JSON.stringify(config));
    ({ child, url } = await startServe(['--config', at('config.json')]));
    client = await clientOf('old');
    await client.service(Probe).name();
  }, 600_000);
  afterAll(async () => {
    await client.close();
    await child.kill();
    for (const socket of upstream) socket.destroy();
    front.close();
    await java.stop();
  });

  test.each([
    ['cert', 'empty', /^tls: /],
    ['key', 'of another certificate', /^tls: .*mismatch/],
    ['key', 'of another kind', /^tls: .*is not the key of/],
    ['clientKey', 'of another kind', /^providerTls: .*is not the key of/],
    ['jwt', 'empty', /^jwt: the key is empty/],
    ['api.jar', 'cut short', /api\.jar/],
  ])('changes nothing if %s is %s', async (name, fault, reason) => {
    install('new');
    const contents = {
      empty: '',
      'of another certificate': readFileSync(editions['old'].key),
      'of another kind': readFileSync(at('ed25519')),
      'cut short': readFileSync(at(name)).subarray(0, 1000),
    };
    writeFileSync(at(name), contents[fault]);
    expect(await hangUp()).toMatchObject({
      level: 'error',
      msg: 'reload failed; nothing has changed',
      reason: expect.stringMatching(reason),
    });
    expect(await holding()).toEqual(all('old'));
  });

  test('takes all the new files, on the same socket', async () => {
    install('new');
    expect(await hangUp()).toMatchObject({ level: 'info', msg: 'reloaded' });
    expect(await holding()).toEqual(all('new'));
    expect(sockets[0].readyState).toBe(WebSocket.OPEN);
  });

  test('lets a pending call finish, though its method is gone', async () => {
    const probe = client.service(Probe);
    const pending = probe.run('pending', 1500);
    await waitFor(() => probe.runs('pending'));
    install('old');
    expect(await hangUp()).toMatchObject({ msg: 'reloaded' });
    await expect(probe.run('later', 0)).rejects.toMatchObject({ code: 'forbidden' });
    expect(await pending).toBe('pending');
    expect(sockets[0].readyState).toBe(WebSocket.OPEN);
  });
});
