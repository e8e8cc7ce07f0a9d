// The service's public API.

export class Problem extends Error {
  constructor(body) {
    super(body.status === 401 ? `${body.detail}: enter it at the top right.` : body.detail);
    this.errors = body.errors ?? [];
  }
}

export async function send(path, { json, body, method, signal } = {}) {
  const headers = {};
  const key = sessionStorage.getItem("key");
  if (key) headers.Authorization = `Bearer ${key}`;
  if (json !== undefined) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(json);
  }
  const response = await fetch(path, { method: method ?? (body ? "POST" : "GET"), headers, body, signal });
  if (response.ok) return response;
  throw new Problem(await response.json().catch(() => ({ detail: `The service answered ${response.status}.` })));
}

export const ask = async (path, options) => (await send(path, options)).json();

export async function everything(path, signal) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await ask(`${path}?limit=500${cursor && `&cursor=${cursor}`}`, { signal });
    items.push(...page.items);
    cursor = page.next_cursor;
  }
  return items;
}

/** Server-sent events, read through fetch because EventSource cannot send a key. */
export async function* events(path, signal) {
  const reader = (await send(path, { signal })).body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (pending + part.value).split("\n");
    pending = lines.pop();
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
  }
}

export function pause(milliseconds, signal) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds)).then(() => signal.throwIfAborted());
}
