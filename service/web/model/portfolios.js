// Stores a portfolio, and starts and follows its runs.

import { mergedWithUser } from "../controls/conflicts.js";
import { ask, cancel } from "../core/api.js";
import { deliver, redeliver } from "../core/delivery.js";
import { listOf, omit } from "../core/paths.js";

/**
 * A portfolio as it is being edited.
 * @typedef {object} PortfolioDraft
 * @property {Json} doc
 * @property {string} serial
 * @property {Json} [stored] The service's answer that it is a change of.
 */

const RUNS_LOOKED_AT = 20;

/** @param {Json} member @param {string} name Of an analysis. */
export const applies = (member, name) => !member.analyses || member.analyses.includes(name);

/** Lists a well's analyses only if they are not all. @param {Json} doc @param {(member: Json, name: string) => boolean} wanted */
export function withApplying(doc, wanted) {
  const names = listOf(doc.analyses).map((analysis) => analysis.name);
  const wells = listOf(doc.wells).map((member) => {
    const own = names.filter((name) => wanted(member, name));
    return own.length === names.length ? omit(member, ["analyses"]) : { ...member, analyses: own };
  });
  return { ...doc, wells };
}

/** Gives the service's answer, or nothing if the user cancels a merge. @param {PortfolioDraft} draft @returns {Promise<Json>} */
export async function storePortfolio({ doc, serial, stored: known }) {
  // A first try whose answer was lost may have made it already.
  const stored = known ?? (await redeliver(`portfolio.${serial}`))?.answer;
  if (!stored) return deliver(`portfolio.${serial}`, "v1/portfolios", doc);
  const path = `v1/portfolios/${stored.id}`;
  try {
    return await ask(`${path}?based_on=${stored.revision}`, { json: doc, method: "PUT" });
  } catch (error) {
    const latest = /** @type {Json} */ (error).status === 409 && (await ask(path));
    if (!latest || latest.revision === stored.revision) throw error;
    const both = await mergedWithUser("Someone else has changed this portfolio", stored.document, doc, latest.document);
    return both && storePortfolio({ doc: both, serial, stored: latest });
  }
}

/** The portfolio, any run in progress, the last that has a ranking, and a later one that failed. @param {string} id @param {AbortSignal} [signal] */
export async function standingOf(id, signal) {
  const path = `v1/portfolios/${id}`;
  const [portfolio, { items }] = await Promise.all([
    ask(path, { signal }),
    ask(`${path}/runs?limit=${RUNS_LOOKED_AT}`, { signal }),
  ]);
  const runs = listOf(items);
  const running = runs[0]?.state === "running" && (await ask(`${path}/runs/${runs[0].id}?ranking=false`, { signal }));
  const last = runs.find((run) => ["succeeded", "failed"].includes(run.state));
  return {
    portfolio,
    running,
    ranked: runs.find((run) => run.state === "succeeded"),
    failed: last?.state === "failed" ? last : undefined,
  };
}

/** A run in progress is of the wells and analyses as they were, so a new one takes its place. @param {string} id */
export async function evaluate(id) {
  const path = `v1/portfolios/${id}/runs`;
  const [last] = (await ask(`${path}?limit=1`)).items;
  if (last?.state === "running") await cancel(`${path}/${last.id}`);
  // If another has begun in this instant, it too is of the portfolio as it is now.
  await ask(path, { method: "POST" }).catch((error) => error.status === 409 || Promise.reject(error));
}
