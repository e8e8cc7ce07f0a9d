"""Sign-in and bearer tokens, against a real provider."""

import base64
import json
import time

import pytest
from joserfc import jwt
from joserfc.jwk import OctKey

from service.sign_in.people import person_of
from tests.harness import bearer, eventually
from tests.provider import new_key
from worker.settings import Settings

pytestmark = pytest.mark.parametrize("back_end", ["embedded"], indirect=True)


def returned_code(keyed, account):
    started = keyed.keyless.post("/v1/sign-in").json()
    back = keyed.provider.visit(started["url"], account)
    assert (back["state"], "code_challenge_method=S256" in started["url"]) == (
        started["state"],
        True,
    )
    return {
        "code": back["code"],
        "code_verifier": started["code_verifier"],
        "nonce": started["nonce"],
    }


def finish(keyed, code):
    return keyed.keyless.post("/v1/sign-in/finish", json=code)


def me(keyed, token, **headers):
    return keyed.keyless.get("/v1/me", headers=bearer(token) | headers)


def test_a_person_signs_in_to_each_of_their_teams_and_out_again(keyed):
    code = returned_code(keyed, "approver")
    north, south = finish(keyed, code).json()["items"]
    found = [me(keyed, session["key"]).json() for session in (north, south)]
    assert [(who["team"], who["role"], who["name"], who["id"]) for who in found] == [
        ("north", "approver", "The <b>approver</b>", "person:approver"),
        ("south", "viewer", "The <b>approver</b>", "person:approver"),
    ]
    assert keyed.keyless.delete("/v1/me/session", headers=bearer(south["key"])).status_code == 204
    assert [me(keyed, session["key"]).status_code for session in (north, south)] == [200, 401]
    assert finish(keyed, code).status_code == 401
    assert not any(secret in keyed.log() for secret in (north["key"], *code.values()))


@pytest.mark.parametrize("field", ["code", "code_verifier", "nonce"])
def test_a_sign_in_needs_the_secrets_that_it_began_with(keyed, field):
    assert finish(keyed, returned_code(keyed, "designer") | {field: "x" * 64}).status_code == 401


def test_a_person_whose_groups_are_in_no_team_is_turned_away(keyed):
    refused = finish(keyed, returned_code(keyed, "visitor"))
    assert (refused.status_code, "none of your groups" in refused.text) == (403, True)


def test_the_providers_own_token_serves_the_api_with_the_highest_role_of_its_groups(keyed):
    found = me(keyed, keyed.provider.tokens("designer")["access_token"]).json()
    assert (found["team"], found["role"], found["id"]) == ("north", "engineer", "person:designer")
    token = keyed.provider.tokens("approver")["access_token"]
    assert "north, south" in me(keyed, token).json()["detail"]
    assert me(keyed, token, **{"Wellmargin-Team": "south"}).json()["role"] == "viewer"
    assert me(keyed, token, **{"Wellmargin-Team": "east"}).status_code == 403


def test_expired_foreign_unsigned_and_altered_tokens_are_refused(keyed):
    provider = keyed.provider
    head, body, signature = (sound := provider.token_with()).split(".")
    claims = json.loads(base64.urlsafe_b64decode(f"{body}=="))

    def encoded(part):
        return base64.urlsafe_b64encode(json.dumps(part).encode()).decode().rstrip("=")

    public_as_secret = OctKey.import_key(provider.key.as_dict(private=False)["n"])
    tokens = {
        "expired": provider.token_with(exp=time.time() - 60),
        "never expiring": provider.token_with(exp=None),
        "not yet valid": provider.token_with(nbf=time.time() + 600),
        "another issuer's": provider.token_with(iss="https://other.example"),
        "for no audience": provider.token_with(aud=None),
        "for another API": provider.tokens("designer", "urn:other")["access_token"],
        "an ID token": provider.tokens("designer")["id_token"],
        "signed by another": provider.token_with(new_key()),
        "unsigned": f"{encoded({'alg': 'none', 'kid': provider.key.kid})}.{body}.",
        "by a shared secret": jwt.encode(
            {"alg": "HS256", "kid": provider.key.kid}, claims, public_as_secret
        ),
        "altered": f"{head}.{encoded(claims | {'groups': ['north-authority']})}.{signature}",
        "with a list for a header": f"{encoded([])}.{body}.{signature}",
        "with a list for a key": f"{encoded({'alg': 'RS256', 'kid': []})}.{body}.{signature}",
        "no token": "a.b.c",
    }
    assert me(keyed, sound).status_code == 200
    found = {name: me(keyed, token).status_code for name, token in tokens.items()}
    assert found == dict.fromkeys(tokens, 401)
    assert "expired" in me(keyed, tokens["expired"]).json()["detail"]


def test_without_the_provider_known_tokens_go_on_and_after_it_a_new_key_replaces_the_old(keyed):
    provider = keyed.provider
    old = provider.tokens("designer")["access_token"]
    (session,) = finish(keyed, returned_code(keyed, "designer")).json()["items"]
    code = returned_code(keyed, "designer")
    provider.close()
    try:
        provider.key = new_key()
        assert finish(keyed, code).status_code == 503
        assert keyed.keyless.post("/v1/sign-in").status_code == 503
        assert me(keyed, provider.token_with()).status_code == 503
        assert [me(keyed, token).status_code for token in (old, session["key"])] == [200, 200]
        assert "sign_in_unreachable" in keyed.health()["troubles"]
        assert keyed.metric("wellmargin_sign_in_up") == 0
    finally:
        provider.start()
    new = provider.tokens("designer")["access_token"]
    eventually(lambda: me(keyed, new).status_code == 200, pause=0.2)
    assert (me(keyed, old).status_code, keyed.health()) == (401, {"status": "ok"})


def test_settings_that_would_leave_sign_in_half_on_or_in_the_clear_are_refused(keyed):
    whole = keyed.provider.settings
    for changed, objection in (
        ({"oidc_client_id": "workbench"}, "WELLMARGIN_OIDC_ISSUER"),
        (whole | {"oidc_groups": "{}"}, "WELLMARGIN_OIDC_GROUPS"),
        (whole | {"oidc_groups": '{"g": {"team": "t", "role": "boss"}}'}, "'viewer'"),
        (whole | {"oidc_issuer": "http://login.example"}, "https"),
    ):
        with pytest.raises(ValueError, match=objection):
            Settings(**changed)
    nested = Settings(**whole, oidc_groups_claim="realm.roles", oidc_subject_claim="oid")
    claims = {"oid": "7", "exp": 1, "name": "A\nB", "realm": {"roles": "south-staff"}}
    person = person_of(claims, nested)
    assert (person.id, person.name, person.roles) == ("person:7", "A B", {"south": "viewer"})
