export interface Answer {
  /** 0 if there is no answer, and then the text says why, without the address. */
  readonly status: number;
  readonly text: string;
}

/** Follows no redirect. It has its own timer, since Node 20 may collect an `AbortSignal.timeout` inside an `any`. */
export async function fetchText(
  url: string,
  init: RequestInit & { signal: AbortSignal },
  timeout: number,
): Promise<Answer> {
  const request = new AbortController();
  const abort = (): void => request.abort();
  const timer = setTimeout(abort, timeout);
  init.signal.addEventListener('abort', abort);
  if (init.signal.aborted) abort();
  try {
    const response = await fetch(url, { ...init, redirect: 'manual', signal: request.signal });
    return { status: response.status, text: await response.text() };
  } catch (error) {
    const code = (error as { cause?: { code?: string } }).cause?.code;
    return { status: 0, text: request.signal.aborted ? 'no answer came' : (code ?? 'the connection failed') };
  } finally {
    clearTimeout(timer);
    init.signal.removeEventListener('abort', abort);
  }
}
