// A team's stored templates and design factors. One that is chosen is copied into the draft, so that
// its values are in view, and a later change to the team's cannot move this well's verdict unseen.

import { ask, everything, useAnswer } from "../core/api.js";
import { isObject, listOf, pick } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { Store, useStore } from "../core/store.js";

/** @typedef {"templates" | "design-factors"} Kind */

export const OF_THE_TEAM = "team:";
const changes = new Store({ count: 0 });

/** @param {Kind} kind @param {string} name */
const addressOf = (kind, name) => `v1/${kind}/${encodeURIComponent(name)}`;

/** @param {Kind} kind @returns {Choice[]} */
export function useTeamChoices(kind) {
  const { value } = useAnswer((signal) => everything(`v1/${kind}`, signal), useStore(changes).count);
  return listOf(value).map(({ name }) => ({ value: OF_THE_TEAM + name, label: name, hint: "your team’s" }));
}

/** @param {string} choice */
export const teamFactors = async (choice) =>
  (await ask(addressOf("design-factors", choice.slice(OF_THE_TEAM.length)))).document.design_factors;

/** With its bare numbers in these units. @param {string} choice @param {string} system */
export async function teamTemplate(choice, system) {
  const { units, template } = (await ask(addressOf("templates", choice.slice(OF_THE_TEAM.length)))).document;
  const json = { units, well: { strings: [{ template }] } };
  return (await ask(`v1/conversions?units=${system}`, { json })).document.well.strings[0].template;
}

/** @param {Kind} kind @param {string} name @param {Json} json */
export async function storeForTeam(kind, name, json) {
  await ask(addressOf(kind, name), { method: "PUT", json });
  changes.set({ count: changes.state.count + 1 });
}

/** The factors that a draft states, by mode, whether it names a standard or has its own. @param {Json} doc @returns {Json} */
export function statedFactors({ design_factors: given }) {
  const standard = reference.catalog["design-factors"].find(({ name }) => name === given);
  return standard ? pick(standard, (mode) => standard.states.includes(mode)) : isObject(given) ? given : {};
}
