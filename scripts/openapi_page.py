"""Writes openapi.md from the application. Example answers are those that its routes really give."""

import json
import re
from pathlib import Path

import httpx

from service.temporary import temporary_service
from store.keys import Keys

PAGE = Path(__file__).parent.parent / "openapi.md"
WIDTH = 100
# These routes have no answer without a sign-in provider, so the page shows only their requests.
NEEDING_A_PROVIDER = {
    ("post", "/v1/sign-in"),
    ("post", "/v1/sign-in/finish"),
    ("delete", "/v1/me/session"),
}
# What differs from run to run, and the stand-in that the page shows for it.
CHANGING = (
    (r"\b[0-9a-f]{24}\b", "ID"),
    (r"\d{4}-\d\d-\d\dT[\d:.]+Z", "TIME"),
    (r'(_digest": ")[0-9a-f]+', r"\1DIGEST"),
    (r"whsec_[A-Za-z0-9+/=]+", "SECRET"),
)


def shortened(value, depth=0):
    """The shape of an answer: the first of each list, to three significant figures."""
    if isinstance(value, float):
        return float(f"{value:.3g}")
    if isinstance(value, dict):
        if depth > 4:
            return "…"
        kept = list(value.items())[: 2 if "viscosity" in value and "dogleg" in value else None]
        return {key: shortened(each, depth + 1) for key, each in kept} | (
            {"…": "…"} if len(kept) < len(value) else {}
        )
    if isinstance(value, list):
        return [shortened(each, depth + 1) for each in value[:1]] + ["…"] * (len(value) > 1)
    return value


def pretty(value, indent=0):
    flat = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, dict | list) or indent + len(flat) <= WIDTH:
        return flat
    inner = " " * (indent + 2)
    if isinstance(value, list):
        return (
            "[\n"
            + ",\n".join(inner + pretty(each, indent + 2) for each in value)
            + f"\n{' ' * indent}]"
        )
    members = (
        f"{inner}{json.dumps(key, ensure_ascii=False)}: {pretty(each, indent + 2)}"
        for key, each in value.items()
    )
    return "{\n" + ",\n".join(members) + f"\n{' ' * indent}}}"


def type_of(schema):
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})" + (
            f" ({schema['x-kind']})" if "x-kind" in schema else ""
        )
    if members := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(dict.fromkeys(map(type_of, members)))
    if values := schema.get("enum") or ([schema["const"]] if "const" in schema else None):
        return ", ".join(f"`{value}`" for value in values)
    if schema.get("type") == "array":
        return f"list of ({type_of(schema['items'])})" + (
            f", at most {schema['maxItems']:,}" if "maxItems" in schema else ""
        )
    values = schema.get("additionalProperties") or next(
        iter(schema.get("patternProperties", {}).values()), None
    )
    return f"map of ({type_of(values)})" if isinstance(values, dict) else schema.get("type", "any")


def field_row(name, schema, required, description):
    default = (
        f" Default `{json.dumps(schema['default'])}`."
        if schema.get("default") not in (None, [], {})
        else ""
    )
    text = " ".join((description + default).split())
    return f"| `{name}`{'*' * required} | {type_of(schema)} | {text} |"


HEAD = ["| Name | Type | Notes |", "|---|---|---|"]


def schema_section(name, schema):
    lines = [f"### {name}", "", *([schema["description"], ""] if "description" in schema else [])]
    if "properties" not in schema:
        return [*lines, type_of(schema), ""]
    required = schema.get("required", [])
    rows = (
        field_row(key, each, key in required, each.get("description", ""))
        for key, each in schema["properties"].items()
    )
    return [*lines, *HEAD, *rows, ""]


class Examples:
    """Calls each route with its own example, on things that earlier examples made."""

    def __init__(self, client, paths, checker):
        self.client, self.checker, self.ids = client, checker, {"revision": 1}

        def post(path, body=None):
            return client.post(
                path.format(**self.ids), json=body, headers={"Prefer": "wait=30"}
            ).json()["id"]

        def body_of(path, method="post"):
            return self.fill(
                paths[path][method]["requestBody"]["content"]["application/json"]["example"]
            )

        self.ids["job_id"] = post("/v1/jobs", body_of("/v1/jobs"))
        self.ids["well_id"] = post("/v1/wells", body_of("/v1/wells"))
        self.ids["portfolio_id"] = post("/v1/portfolios", body_of("/v1/portfolios"))
        self.ids["run_id"] = post("/v1/portfolios/{portfolio_id}/runs")
        while not client.get(
            "/v1/portfolios/{portfolio_id}/runs/{run_id}".format(**self.ids)
        ).json()["ranking"]:
            client.get(f"/v1/jobs/{self.ids['job_id']}")
        # It asks only for changes of verdict, and no later example makes one, so nothing is sent.
        self.ids["webhook_id"] = post("/v1/webhooks", body_of("/v1/webhooks"))
        for path in ("/v1/templates/{name}", "/v1/design-factors/{name}"):
            client.put(path.format(name="ours"), json=body_of(path, "put")).raise_for_status()
        self.slow_job = body_of("/v1/jobs") | {
            "method": "monte_carlo",
            "samples": 10**10,
            "target_cov": None,
        }

    def fill(self, body):
        return json.loads(json.dumps(body).replace("WELL_ID", self.ids.get("well_id", "")))

    def slow_run(self):
        request = {
            k: v for k, v in self.slow_job.items() if k not in ("units", "well", "variables")
        }
        portfolio = {
            "name": "Slow",
            "units": self.slow_job["units"],
            "wells": [{"id": self.ids["well_id"]}],
        }
        portfolio["analyses"] = [{"name": "slow", "request": request}]
        portfolio_id = self.client.post("/v1/portfolios", json=portfolio).json()["id"]
        run = self.client.post(f"/v1/portfolios/{portfolio_id}/runs").json()
        return {"portfolio_id": portfolio_id, "run_id": run["id"]}

    def call(self, method, template, operation):
        names = {"examples": "pipe-ratings", "check": "governing", "jobs": "summary"}
        name = next((name for word, name in names.items() if word in template), "ours")
        ids = self.ids | {"name": name}
        if template.endswith("/runs/{run_id}/cancel"):
            ids |= self.slow_run()
        elif template.endswith("/cancel"):
            ids["job_id"] = self.client.post("/v1/jobs", json=self.slow_job).json()["id"]
        needs_units = any(
            each["name"] == "units" and each["required"] for each in operation.get("parameters", [])
        )
        path = template.format(**ids) + "?units=metric" * needs_units
        lines, arguments = [f"{method.upper()} {path}"], {}
        for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
            example = content["example"]
            is_text = isinstance(example, str)
            arguments = {"content": example} if is_text else {"json": self.fill(example)}
            text = example.rstrip() if is_text else pretty(example)
            lines += [
                f"Content-Type: {media_type}",
                "",
                "(as for POST /v1/designs/check)" if "/check/" in template else text,
            ]
        if method == "post" and template == "/v1/jobs":
            lines.insert(1, "Prefer: wait=30")
            arguments["headers"] = {"Prefer": "wait=30"}
        if (method, template) in NEEDING_A_PROVIDER:
            return ("\n".join(lines),)
        if template.endswith("/approval"):
            arguments["headers"] = self.checker
        response = self.client.request(method, path, **arguments).raise_for_status()
        status = f"{response.status_code} {response.reason_phrase}"
        return "\n".join(lines), f"{status}\n\n{answer_text(template, response)}".strip()


def answer_text(template, response):
    media_type = response.headers.get("content-type", "")
    if media_type == "application/json":
        body = response.json()
        if template.endswith("/runs") and "progress" in body:
            body |= {"progress": 0.0, "state": "running", "finished_at": None, "ranking": None}
            body["ranking_rows"] = None
        if template.endswith("{job_id}/cancel"):
            body |= {"progress": 0.0, "started_at": None}
        return pretty(shortened(body))
    if "event-stream" in media_type:
        return response.text.splitlines()[0] + '\ndata: {"id": "ID", …}'
    return (
        f"{response.text.lstrip(chr(0xFEFF)).splitlines()[0]}\n…"
        if response.content and media_type.startswith("text/") and template != "/metrics"
        else "…" * bool(response.content)
    )


def route_section(method, template, operation, example):
    lines = [f"### `{method.upper()} {template}`", "", operation["description"], ""]
    if parameters := [each for each in operation.get("parameters", []) if each["in"] != "path"]:
        rows = (
            field_row(
                each["name"],
                each["schema"],
                each["required"],
                f"In the {each['in']}. {each.get('description', '')}",
            )
            for each in parameters
        )
        lines += [*HEAD, *rows, ""]
    success = next(iter(operation["responses"].values()))
    for label, part in (("Body", operation.get("requestBody", {})), ("Answer", success)):
        if content := part.get("content", {}).get("application/json"):
            lines += [f"{label}: {type_of(content['schema'])}.", ""]
    return [*lines, *(line for text in example for line in ("```", text, "```", ""))]


def page():
    keys = {}

    def make_keys(database):
        for name in ("The designer", "The checker"):
            keys[name] = {"Authorization": f"Bearer {Keys(database).create('north', name)[1]}"}

    with (
        temporary_service(["alerts.example"], make_keys) as url,
        httpx.Client(
            base_url=url, headers=keys["The designer"], timeout=60, trust_env=False
        ) as client,
    ):
        description = client.get("/openapi.json").json()
        operations = [
            (method, path, each)
            for path, item in description["paths"].items()
            for method, each in item.items()
        ]
        examples = Examples(client, description["paths"], keys["The checker"])
        # Reading comes before changing, and deleting goes from the portfolio to what it holds.
        order = sorted(
            operations,
            key=lambda route: (
                {"get": 0, "delete": 2}.get(route[0], 1),
                "portfolio" not in route[1],
                "/revisions/{revision}/jobs/" not in route[1],
            ),
        )
        shown = {}
        for method, path, operation in order:
            if method == "delete" and "wells" in path:
                for each in client.get("/v1/portfolios").json()["items"]:
                    client.delete(f"/v1/portfolios/{each['id']}")
            shown[method, path] = examples.call(method, path, operation)
    lines = [
        "# HTTP API",
        "",
        "Generated from the application by `make docs`. The service offers the same at `/docs` and",
        "`/openapi.json`. A `*` marks what is required, and `…` what an example leaves out. "
        "Every error is a",
        "[Problem](#problem). Once API keys exist, send one as `Authorization: Bearer KEY`.",
        "",
    ]
    for tag in dict.fromkeys(each["tags"][0] for _, _, each in operations):
        lines += [f"## {tag.capitalize()}", ""]
        for method, path, operation in (each for each in operations if each[2]["tags"][0] == tag):
            lines += route_section(method, path, operation, shown[method, path])
    lines += ["## Schemas", ""]
    for name, schema in sorted(description["components"]["schemas"].items()):
        lines += schema_section(name, schema)
    text = "\n".join(lines)
    for pattern, stand_in in CHANGING:
        text = re.sub(pattern, stand_in, text)
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
