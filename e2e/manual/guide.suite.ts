// Part of ../cli/package.test.ts: does what docs/guide.md says, in its order.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../cli/command.ts';
import { addressesOf, ConsolePage } from '../console/driver.ts';
import { SHOP_PROJECT } from '../spring-boot/shop.ts';
import { launchChromium } from '../support/chromium.ts';
import { freePort } from '../support/ports.ts';
import { Child, run } from '../support/process.ts';
import { temporaryDirectory } from '../support/temporary.ts';

const GUIDE = readFileSync(join(ROOT, 'docs/guide.md'), 'utf8');
const blocksIn = (text) =>
  [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }));

const APP_JAR = 'shop/shop-app/target/shop-app.jar';
/** `startSpringShop` does these, with a cache and on a free port of loopback. */
const JAVA_COMMANDS = ['mvn -f shop package', `java -jar ${APP_JAR}`];
const env = {
  NO_COLOR: '1',
  npm_config_yes: 'true',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  // A reader's npm has its usual level, whatever the tests were started with.
  npm_config_loglevel: 'notice',
};

export function guideSuite(tarball, springShop) {
  test("its Java is the application's", () => {
    const sources = [
      'shop-api/src/main/java/com/example/shop/ProductService',
      'shop-app/src/main/java/com/example/shop/app/ProductServiceImpl',
    ]
      .map((path) => readFileSync(join(SHOP_PROJECT, `${path}.java`), 'utf8'))
      .join();
    const lines = blocksIn(GUIDE).flatMap(({ language, code }) => (language === 'java' ? code.split('\n') : []));
    expect(lines.length).toBeGreaterThan(5);
    expect(lines.filter((line) => !sources.includes(line))).toEqual([]);
  });

  test('its commands print what it shows, and end in a page that calls Java', async () => {
    const [shop, packed, port, browser] = await Promise.all([springShop(), tarball(), freePort(), launchChromium()]);
    onTestFinished(() => browser.close());
    let cwd = temporaryDirectory();
    mkdirSync(dirname(join(cwd, APP_JAR)), { recursive: true });
    copyFileSync(shop.appJar, join(cwd, APP_JAR));
    copyFileSync(packed, join(cwd, basename(packed)));

    function start(command) {
      const child = new Child('sh', ['-c', command], { cwd, env });
      onTestFinished(() => void child.kill());
      return child;
    }

    let site;
    /** Gives what it has printed by the time the reader would go on. */
    async function type(command) {
      if (JAVA_COMMANDS.includes(command)) return '';
      if (command.startsWith('cd ')) return (cwd = join(cwd, command.slice(3)));
      if (command.includes('dubbo-ws console')) {
        const child = start(`${command} --port 0`);
        const ui = await ConsolePage.open(browser, (await addressesOf(child)).Console);
        await ui.pick('search(String, int)');
        expect(await ui.call({ keyword: '"pot"', pageNo: '1' })).toBe('ok');
        expect(await ui.rows()).toContain('name "Clay teapot" String');
        return ui.page.close().then(() => child.kill());
      }
      if (command.includes('dubbo-ws serve')) {
        const child = start(`${command} --port ${port}`);
        return child.until(() => /Listening.*\n/.test(child.output) && child.output);
      }
      if (command !== 'npm run dev') return run('sh', ['-c', command], { cwd, env, timeout: 300_000 });
      const child = start(`${command} -- --host 127.0.0.1 --port ${await freePort()}`);
      return (site = await child.until(() => /http:\/\/\S+(?=\s)/.exec(child.output)?.[0]));
    }

    let printed;
    for (const { language, code } of blocksIn(
      GUIDE.replaceAll(':20880', `:${shop.port}`).replaceAll(':8080', `:${port}`),
    )) {
      if (language === 'sh') for (const command of code.trim().split('\n')) printed = await type(command);
      else if (language === 'text') expect(printed).toContain(code.trimEnd());
      else if (language !== 'java') writeFileSync(join(cwd, /src\/[\w.]+/.exec(code)[0]), code);
    }
    expect(printed).toMatch(/vue-tsc.*built in/s);

    const page = await browser.newPage();
    await page.goto(site);
    const items = () => page.getByRole('listitem').allTextContents();
    await expect
      .poll(items, { timeout: 40_000 })
      .toEqual(['Green tea: ¥38.00', 'Oolong tea: ¥56.50', 'Clay teapot: ¥199.00']);
    await page.getByLabel('Name').fill('Jasmine tea');
    for (const [price, seen] of [
      ['42.50', 'Jasmine tea: ¥42.50'],
      ['cheap', 'args[0].price'],
      ['0', 'Nothing is free'],
    ]) {
      await page.getByLabel('Price').fill(price);
      await page.getByRole('button', { name: 'Add' }).click();
      await expect.poll(() => page.locator('#app').innerText()).toContain(seen);
    }
    expect(await items()).toHaveLength(4);
  }, 600_000);
}
