"""One line on each strength model, for reports. The marks say how well each is confirmed."""

MODEL_NOTES = {
    "api": "Collapse: API TR 5C3 in four regimes, with the equivalent yield for axial stress and "
    "internal pressure (checked against published tables).",
    "barlow": "Burst: Barlow at the least wall (checked against published tables).",
    "body_yield": (
        "Axial: body yield, with dogleg bending in the load (checked against published tables)."
    ),
    "von_mises": (
        "Triaxial: von Mises from Lamé's stresses at the least wall, "
        "with dogleg and buckling bending."
    ),
    "tamano": "Collapse: Tamano's ultimate strength (second-hand).",
    "klever_tamano": (
        "Collapse: Klever-Tamano ultimate strength (second-hand; its yield term is unconfirmed)."
    ),
    "klever_tamano_design": (
        "Collapse: Klever-Tamano design strength (second-hand; its decrement is unconfirmed)."
    ),
    "klever_stewart": (
        "Burst: Klever-Stewart ductile rupture (from a paper; the axial form is second-hand)."
    ),
    "body_tensile": "Axial: the tensile strength of the body.",
    "von_mises_tensile": "Triaxial: von Mises against the tensile strength.",
    "yield_circle": "The yield circle of Lohne and others, at the nominal wall.",
}
GENERAL = (
    "The weaker of body and connection governs. Yield is derated with temperature as each pipe "
    "states. The string has no friction against the hole. The standards themselves were not "
    "available when these equations were confirmed."
)


def notes_on(models: list[str]) -> list[str]:
    return [MODEL_NOTES[model] for model in dict.fromkeys(models)] + [GENERAL] * bool(models)
