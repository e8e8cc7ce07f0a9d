// The service's public API. A lost connection and a refused key are both dealt with here: whatever
// failed for one of them is asked again once the service answers.

import { useEffect, useRef, useState } from "preact/hooks";
import { Store } from "./store.js";

/** @typedef {{json?: Json, body?: BodyInit, method?: string, signal?: AbortSignal, headers?: Record<string, string>}} Options */
/** @typedef {{team: string, id: string | null, name: string | null, role: string, kind: "open" | "key" | "person"}} Caller */

/** `renewals` counts the times that the service has answered again. */
export const access = new Store({
  caller: /** @type {Caller | null} */ (null),
  refused: false,
  offline: false,
  renewals: 0,
});

// A service that answers 503 is busy or has lost its database, and asks for more time.
const [PROBE_MILLISECONDS, BUSY_PROBE_MILLISECONDS] = [1000, 5000];
const [FIRST_POLL_MILLISECONDS, LONGEST_POLL_MILLISECONDS] = [80, 1000];
const UNREACHABLE = "The service cannot be reached.";

class Problem extends Error {
  /** The status is 0 if no answer came. @param {{detail: string, status: number, errors?: Fault[]}} body */
  constructor({ detail, status, errors }) {
    super(detail);
    this.status = status;
    this.faults = errors ?? [];
  }
}

/** @param {Json} error */
const isOutage = (error) => [0, 502, 503, 504].includes(error?.status);

/** Whether the same request may succeed once the connection or the key is mended. @param {Json} error */
export const isTransient = (error) => isOutage(error) || error?.status === 401;

/** @param {Json} error @returns {never} */
function noAnswer(error) {
  throw error.name === "AbortError" ? error : new Problem({ detail: UNREACHABLE, status: 0 });
}

/** @param {string} path @param {Options} options @param {string | null} key */
async function request(path, { json, body, method, signal, headers: own }, key) {
  const headers = new Headers(own);
  if (key) headers.set("Authorization", `Bearer ${key}`);
  if (json !== undefined) headers.set("Content-Type", "application/json");
  const content = json === undefined ? body : JSON.stringify(json);
  const options = { method: method ?? (content ? "POST" : "GET"), headers, body: content, signal };
  const response = await fetch(path, options).catch(noAnswer);
  if (response.ok) return response;
  const { status } = response;
  throw new Problem(await response.json().catch(() => ({ detail: `The service answered ${status}.`, status })));
}

/** Asks who a key is of, without using it for anything else. @param {string | null} key @returns {Promise<Caller>} */
export const callerOf = async (key) => (await request("v1/me", {}, key)).json();

export const renewAccess = () => access.set({ refused: false, offline: false, renewals: access.state.renewals + 1 });

/** @param {number} interval */
async function awaitService(interval) {
  access.set({ offline: true });
  while (access.state.offline) {
    await pause(interval);
    await callerOf(sessionStorage.getItem("key")).then(renewAccess, (error) => isOutage(error) || renewAccess());
  }
}

/** @param {Json} error @returns {never} */
function noted(error) {
  if (error.status === 401) access.set({ refused: true });
  if (isOutage(error) && !access.state.offline)
    awaitService(error.status === 503 ? BUSY_PROBE_MILLISECONDS : PROBE_MILLISECONDS);
  throw error;
}

/** @param {string} path @param {Options} options */
export const send = (path, options = {}) => request(path, options, sessionStorage.getItem("key")).catch(noted);

/** @param {string} path @param {Options} [options] @returns {Promise<Json>} */
export const ask = async (path, options) => (await send(path, options)).json().catch(noAnswer).catch(noted);

/** Calls the listener each time the service answers again. @param {() => unknown} listener */
export function onRenewal(listener) {
  let seen = access.state.renewals;
  return access.subscribe(() => {
    if (seen === access.state.renewals) return;
    seen = access.state.renewals;
    listener();
  });
}

/** Asks until there is an answer or a lasting refusal. @template T @param {() => Promise<T>} question @returns {Promise<T>} */
export async function patiently(question) {
  for (;;) {
    try {
      return await question();
    } catch (error) {
      if (!isTransient(error)) throw error;
      await new Promise((resolve) => {
        const stop = onRenewal(() => resolve(stop()));
      });
    }
  }
}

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

/** @param {number} milliseconds @param {AbortSignal} [signal] */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}

/**
 * Tells of a job's state until it ends. It polls, since a browser has only six connections to a host
 * for all its tabs, and streams of events would use them up.
 * @param {string} id @param {(job: Json) => void} changed @param {AbortSignal} signal
 */
export async function followJob(id, changed, signal) {
  for (let wait = FIRST_POLL_MILLISECONDS; ; wait = Math.min(1.3 * wait, LONGEST_POLL_MILLISECONDS)) {
    const job = await patiently(() => ask(`v1/jobs/${id}`, { signal }));
    changed(job);
    if (job.finished_at) return job;
    await pause(wait, signal);
  }
}

/** Cancels a job or a run. One that has ended meanwhile comes to the same. @param {string} path */
export const cancel = (path) =>
  ask(`${path}/cancel`, { method: "POST" }).catch((error) => {
    if (error.status !== 409) throw error;
  });

/**
 * The answer to a question, asked again whenever `key` changes. An answer to an earlier key is never given.
 * @param {(signal: AbortSignal) => Promise<Json>} question @param {unknown} key
 * @param {(value: Json) => number} [lifeOf] For an answer that others can change: the milliseconds until it is asked again.
 * @returns {{value?: Json, error?: Problem, refresh(): void}}
 */
export function useAnswer(question, key, lifeOf) {
  const [answer, setAnswer] = useState(/** @type {Json} */ (null));
  const [round, setRound] = useState({});
  const refresh = () => setRound({});
  useEffect(() => {
    const asking = new AbortController();
    const { signal } = asking;
    /** @param {Json} error */
    function failed(error) {
      if (signal.aborted) return;
      // What was known stays in view while the service is away.
      setAnswer((/** @type {Json} */ before) => ({
        ...(before?.key === key && isTransient(error) && before),
        key,
        error,
      }));
      if (isTransient(error)) signal.addEventListener("abort", onRenewal(refresh));
    }
    question(signal).then((value) => {
      if (signal.aborted) return;
      setAnswer({ key, value });
      if (lifeOf) setTimeout(() => signal.aborted || refresh(), lifeOf(value));
    }, failed);
    return () => asking.abort();
  }, [key, round]);
  return { ...(answer && answer.key === key && answer), refresh };
}

/** Hands a file to the browser's downloads. @param {Blob} blob @param {string} name */
export function download(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {string} path @param {string} name @param {Json} [json] */
export const fetchFile = async (path, name, json) => download(await (await send(path, { json })).blob(), name);

/** The latest value that there has been, so that a part stays in view while its next answer comes. @param {Json} value */
export function useLatest(value) {
  const latest = useRef(value);
  latest.current = value ?? latest.current;
  return latest.current;
}
