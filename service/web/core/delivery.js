// Requests that store something. Each is kept, with its Idempotency-Key, until its answer comes. So one
// whose answer was lost to the network or a reload can be sent again, and is still stored only once.

import { ask, isTransient } from "./api.js";
import { recall, remember } from "./store.js";

/** @typedef {{path: string, json: Json, key: string, note: Json}} Delivery `note` is the sender's own. */

/** For when the browser has no room for them. @type {Map<string, Delivery>} */
const inMemory = new Map();

/** The answers that this tab is waiting for, by key. @type {Map<string, Promise<Json>>} */
const awaited = new Map();

/** `crypto.randomUUID` is only on pages that are served with TLS. */
export const randomName = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/** @param {string} name @param {Delivery | undefined} delivery */
function keep(name, delivery) {
  inMemory.delete(name);
  if (!remember(`sending.${name}`, delivery) && delivery) inMemory.set(name, delivery);
}

/** @param {string} name @returns {Delivery | null} */
export const unanswered = (name) => inMemory.get(name) ?? recall(`sending.${name}`);

/** @param {string} name @param {Delivery} delivery */
function post(name, delivery) {
  const { key } = delivery;
  if (!awaited.has(key))
    awaited.set(
      key,
      postOnce(name, delivery).finally(() => awaited.delete(key)),
    );
  return /** @type {Promise<Json>} */ (awaited.get(key));
}

/** @param {string} name @param {Delivery} delivery */
async function postOnce(name, { path, json, key }) {
  const answered = () => unanswered(name)?.key === key && keep(name, undefined);
  try {
    const answer = await ask(path, { json, method: "POST", headers: { "Idempotency-Key": key } });
    answered();
    return answer;
  } catch (error) {
    if (!isTransient(error)) answered();
    throw error;
  }
}

/** Posts a request. @param {string} name Of what it is for. @param {string} path @param {Json} [json] @param {Json} [note] */
export function deliver(name, path, json, note) {
  const delivery = { path, json, key: randomName(), note };
  keep(name, delivery);
  return post(name, delivery);
}

/**
 * Sends again the request of this name that has had no answer. Gives nothing if there is none, or if it is refused.
 * @param {string} name @returns {Promise<{answer: Json, note: Json} | undefined>}
 */
export async function redeliver(name) {
  const delivery = unanswered(name);
  try {
    return delivery ? { answer: await post(name, delivery), note: delivery.note } : undefined;
  } catch (error) {
    if (isTransient(error)) throw error;
    return undefined;
  }
}
