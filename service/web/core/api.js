// The service's public API.

import { useEffect, useState } from "preact/hooks";
import { Store } from "./store.js";

/** @typedef {{json?: Json, body?: BodyInit, method?: string, signal?: AbortSignal}} Options */

export const access = new Store({ refused: false });

class Problem extends Error {
  /** @param {{detail: string, status: number, errors?: Fault[]}} body */
  constructor({ detail, status, errors }) {
    super(detail);
    this.status = status;
    this.faults = errors ?? [];
  }
}

/** @param {string} path @param {Options} options */
export async function send(path, { json, body, method, signal } = {}) {
  const headers = new Headers();
  const key = sessionStorage.getItem("key");
  if (key) headers.set("Authorization", `Bearer ${key}`);
  if (json !== undefined) headers.set("Content-Type", "application/json");
  const content = json === undefined ? body : JSON.stringify(json);
  const options = { method: method ?? (content ? "POST" : "GET"), headers, body: content, signal };
  const response = await fetch(path, options).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("The service cannot be reached.");
  });
  if (response.ok) return response;
  if (response.status === 401) access.set({ refused: true });
  const { status } = response;
  throw new Problem(await response.json().catch(() => ({ detail: `The service answered ${status}.`, status })));
}

/** @param {string} path @param {Options} [options] @returns {Promise<Json>} */
export const ask = async (path, options) => (await send(path, options)).json();

/** Every page of a list. @param {string} path @param {AbortSignal} [signal] */
export async function everything(path, signal) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await ask(`${path}?limit=500${cursor && `&cursor=${encodeURIComponent(cursor)}`}`, { signal });
    items.push(...page.items);
    cursor = page.next_cursor;
  }
  return items;
}

/** @param {number} milliseconds @param {AbortSignal} signal */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}

/**
 * Tells of each change of a job until it ends. Its events come through fetch, since EventSource
 * cannot send a key. A job outlives a restart of the service, so a broken stream is opened again.
 * @param {string} id @param {(job: Json) => void} changed @param {AbortSignal} signal
 */
export async function followJob(id, changed, signal) {
  for (; ; await pause(1000, signal)) {
    try {
      const body = /** @type {ReadableStream} */ ((await send(`v1/jobs/${id}/events`, { signal })).body);
      const reader = body.pipeThrough(new TextDecoderStream()).getReader();
      let pending = "";
      for (let part = await reader.read(); !part.done; part = await reader.read()) {
        const lines = (pending + part.value).split("\n");
        pending = lines.pop() ?? "";
        for (const line of lines.filter((each) => each.startsWith("data:"))) {
          const job = JSON.parse(line.slice(5));
          changed(job);
          if (job.finished_at) return job;
        }
      }
    } catch (error) {
      if ((error instanceof Problem && error.status < 500) || signal.aborted) throw error;
    }
  }
}

/**
 * The answer to a question, asked again whenever `key` changes. An answer to an earlier key is never given.
 * @param {(signal: AbortSignal) => Promise<Json>} question @param {unknown} key
 * @returns {{value?: Json, error?: Problem}}
 */
export function useAnswer(question, key) {
  const [answer, setAnswer] = useState(/** @type {Json} */ (null));
  useEffect(() => {
    const asking = new AbortController();
    const keep = (/** @type {object} */ outcome) => asking.signal.aborted || setAnswer({ key, ...outcome });
    question(asking.signal).then(
      (value) => keep({ value }),
      (error) => keep({ error }),
    );
    return () => asking.abort();
  }, [key]);
  return answer && answer.key === key ? answer : {};
}

/** Hands a file to the browser's downloads. @param {Blob} blob @param {string} name */
export function download(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {string} path @param {string} name @param {Json} [json] */
export const fetchFile = async (path, name, json) => download(await (await send(path, { json })).blob(), name);
