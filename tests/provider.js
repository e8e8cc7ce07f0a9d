// An OpenID provider on loopback, for tests/provider.py. Whoever types an account's name is that account.

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { Provider } from "oidc-provider";

const { port, jwks, clients, accounts } = JSON.parse(readFileSync(process.argv[2], "utf8"));
const FORM = '<!doctype html><title>Provider</title><link rel="icon" href="data:,">\
<form><input name="account" aria-label="Account"><button>Continue</button></form>';

const provider = new Provider(`http://127.0.0.1:${port}`, {
  jwks,
  clients,
  cookies: { keys: ["only for tests"] },
  claims: { openid: ["sub"], profile: ["name", "groups"], email: ["email"] },
  pkce: { required: () => true },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
  extraTokenClaims: (_, token) => accounts[token.accountId],
  // Its own pages would fetch fonts from the internet.
  renderError: (context, out) => {
    context.body = out;
  },
  features: {
    devInteractions: { enabled: false },
    resourceIndicators: {
      getResourceServerInfo: (_, resource) => ({ scope: "api", audience: resource, accessTokenFormat: "jwt" }),
      useGrantedResource: () => true,
    },
  },
});

async function interact(request, response) {
  const accountId = new URL(request.url, provider.issuer).searchParams.get("account");
  if (!accountId) return response.setHeader("Content-Type", "text/html").end(FORM);
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  if (params.resource) grant.addResourceScope(params.resource, "api");
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(request, response, result);
}

const answer = provider.callback();
createServer((request, response) =>
  request.url.startsWith("/interaction/") ? interact(request, response) : answer(request, response),
).listen(port, "127.0.0.1");
