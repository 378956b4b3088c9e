import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Locator, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import type { Api } from '../support/api.js';
import { onCleanup } from '../support/cleanup.js';
import { findBrowser } from '../support/programs.js';
import { waitFor } from '../support/wait.js';

let browser: Promise<Browser> | undefined;

async function launch(): Promise<Browser> {
  const launched = await chromium.launch({
    executablePath: findBrowser(),
    args: ['--disable-gpu', '--disable-quic'],
  });
  onCleanup(() => launched.close());
  return launched;
}

/** One person's tab. Its test fails on any error in the browser, and on any request that leaves the server. */
export class Visit {
  private readonly faults: string[] = [];
  private readonly expected: RegExp[] = [];

  private constructor(
    readonly page: Page,
    private readonly server: Api,
  ) {
    page.on('pageerror', (error) => this.faults.push(error.stack ?? error.message));
    page.on('console', (message) => {
      const text = `${message.text()} ${message.location().url}`;
      if (message.type() === 'error' && !this.expected.some((pattern) => pattern.test(text)))
        this.faults.push(text);
    });
    page.on('request', (request) => {
      if (!request.url().startsWith(server.url)) this.faults.push(`A request to ${request.url()}`);
    });
  }

  static async signedOut(server: Api, options: BrowserContextOptions = {}): Promise<Visit> {
    const context = await (
      await (browser ??= launch())
    ).newContext({
      baseURL: server.url,
      viewport: { width: 1280, height: 900 },
      locale: 'en-GB',
      timezoneId: 'Asia/Tokyo',
      reducedMotion: 'reduce',
      ...options,
    });
    context.setDefaultTimeout(60_000);
    const visit = new Visit(await context.newPage(), server);
    onTestFinished(async () => {
      await context.close();
      expect(visit.faults, 'errors in the browser').toEqual([]);
    });
    return visit;
  }

  static async signedIn(server: Api, options?: BrowserContextOptions): Promise<Visit> {
    const visit = await Visit.signedOut(server, options);
    const answer = await visit.page.request.post('/api/v1/session', { data: { token: server.token } });
    expect(answer.status()).toBe(200);
    return visit;
  }

  /** The browser logs each request that fails. A test names those that it causes. */
  expectFailedRequests(pattern: RegExp): void {
    this.expected.push(new RegExp(`^Failed to load resource.*(${pattern.source})`));
  }

  async open(path: string): Promise<void> {
    await this.page.goto(`/console${path}`);
  }

  async press(name: string | RegExp, role: 'button' | 'link' | 'menuitem' = 'button'): Promise<void> {
    await this.page.getByRole(role, { name, exact: true }).first().click();
  }

  /** Presses the button of the open dialog, and waits for that to close. */
  async confirm(name: string): Promise<void> {
    const dialog = this.page.getByRole('dialog');
    await dialog.getByRole('button', { name, exact: true }).click();
    await dialog.waitFor({ state: 'detached' });
  }

  panel(name: string): Locator {
    return this.page.getByRole('region', { name, exact: true });
  }

  /** Waits for a text. */
  async see(text: string | RegExp, within: Locator | Page = this.page): Promise<void> {
    await within.getByText(text).filter({ visible: true }).first().waitFor();
  }

  async seeState(state: string): Promise<void> {
    await this.see(state, this.page.getByRole('status', { name: 'State' }));
  }

  /** Replaces what is in the job editor. */
  async write(job: unknown): Promise<void> {
    await this.page.getByRole('textbox', { name: 'The job, in JSON' }).click();
    await this.page.keyboard.press('ControlOrMeta+a');
    await this.page.keyboard.insertText(typeof job === 'string' ? job : JSON.stringify(job, null, 2));
  }

  /** Fails on a serious or critical violation, and on a page that is wider than the screen. */
  async checkAccessibility(): Promise<void> {
    if (!(await this.page.evaluate('"axe" in window'))) await this.page.evaluate(axe.source);
    // Text that is fading in has not yet got its contrast.
    await waitFor('a page at rest', () =>
      this.page.evaluate('document.getAnimations().every((each) => each.playState !== "running")'),
    );
    const { violations } = await this.page.evaluate<axe.AxeResults>(
      'axe.run({ resultTypes: ["violations"] })',
    );
    const serious = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      );
    expect(serious, this.page.url()).toEqual([]);
    expect(
      await this.page.evaluate('document.documentElement.scrollWidth - innerWidth'),
      this.page.url(),
    ).toBeLessThanOrEqual(0);
  }
}
