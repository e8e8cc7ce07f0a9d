"""Each strength of a joint as lines of a sheet, of which the last is R."""

from collections.abc import Callable

from wellmargin.pipe import modes
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.pipe.grades import GRADES, UNGRADED_COLLAPSE_YIELD_FACTOR
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import Mode
from wellmargin.pipe.models.api import api_yields
from wellmargin.strength.api_collapse import LEAST_VALID_YIELD, collapse_regime
from wellmargin.strength.flaws import groove_factor
from wellmargin.views.report.formulas import Sheet

# It adds the lines that it needs, and returns the formula of the strength.
Formula = Callable[[Sheet, Joint], str]


def size(sheet: Sheet, joint: Joint) -> None:
    sheet.given("Outer diameter", "D", "diameter", joint.od)
    if joint.remaining == 1:
        sheet.given("Wall", "t", "wall", joint.wall)
        return
    sheet.given("New wall", "t_0", "wall", joint.new_wall)
    sheet.given("Share of the wall that is worn", "w", "number", 1 - joint.remaining)
    sheet.derive("Wall", "t", "wall", "t_0*(1 - w)")


def area(sheet: Sheet, joint: Joint) -> None:
    size(sheet, joint)
    sheet.derive("Area of steel", "A_s", "area", "pi*t*(D - t)")


def least_wall(sheet: Sheet, joint: Joint) -> None:
    size(sheet, joint)
    sheet.given("Least wall over nominal", "k", "number", joint.least_wall / joint.wall)


def modulus(sheet: Sheet, joint: Joint) -> None:
    sheet.given("Young's modulus", "E", "stress", joint.youngs_modulus)


def force(sheet: Sheet, joint: Joint) -> None:
    sheet.given("Axial force, tension positive", "F", "force", joint.force)


def _derating(sheet: Sheet, joint: Joint) -> None:
    sheet.given("Temperature", "T", "temperature", joint.loading.temperature)
    if joint.pipe.yield_law != "linear":
        how = "none" if joint.pipe.yield_law == "none" else "from the steel's table"
        sheet.given(f"Derating: {how}", "k_T", "number", joint.derating)
        return
    room = sheet.units.number("temperature", ROOM_TEMPERATURE)
    slope = "0.0003" if sheet.is_field else "0.00054"
    sheet.derive("Derating", "k_T", "number", f"1 - {slope}*max(T - {room:.6g}, 0)")


def hot_yield(sheet: Sheet, joint: Joint) -> str:
    _derating(sheet, joint)
    sheet.given("Yield strength, cool", "Y", "stress", joint.pipe.properties.yield_strength.nominal)
    sheet.derive("Yield strength, hot", "f_y", "stress", "k_T*Y")
    return "f_y"


def _tensile(sheet: Sheet, joint: Joint) -> str:
    sheet.given("Temperature", "T", "temperature", joint.loading.temperature)
    sheet.given("Tensile strength, derated", "f_u", "stress", joint.tensile_strength)
    return "f_u"


def _barlow(sheet: Sheet, joint: Joint) -> str:
    least_wall(sheet, joint)
    return f"2*{hot_yield(sheet, joint)}*k*t/D"


def _body_yield(sheet: Sheet, joint: Joint) -> str:
    return f"{hot_yield(sheet, joint)}*A_s"


def _body_tensile(sheet: Sheet, joint: Joint) -> str:
    return f"{_tensile(sheet, joint)}*A_s"


def _collapse_stress(sheet: Sheet, joint: Joint, inside: str = " + p_i") -> None:
    area(sheet, joint)
    force(sheet, joint)
    hot_yield(sheet, joint)
    sheet.derive("Diameter over wall", "r", "number", "D/t")
    sheet.derive("Stress that takes from yield", "S", "stress", f"max(F/A_s{inside}, 0)")


def _api_collapse(sheet: Sheet, joint: Joint) -> str:
    additive = joint.options.internal_pressure == "additive"
    _collapse_stress(sheet, joint, "" if additive else " + p_i")
    left = sheet.in_psi("sqrt(f_y**2 - 0.75*S**2) - S/2")
    strength, at_grade = api_yields(joint)
    if strength < LEAST_VALID_YIELD:
        sheet.derive("Equivalent yield, under the range", "y_0", "stress", left, "psi")
        left = "24000"
    sheet.derive("Equivalent yield", "y", "stress", left, "psi")
    y = "y"
    if at_grade is not None:
        sheet.given("The grade's yield", "Y_g", "stress", at_grade)
        sheet.derive("Yield for the coefficients", y := "y_c", "stress", sheet.in_psi("Y_g"), "psi")
    regime = collapse_regime(float(joint.ratio), float(strength), at_grade)
    formula = sheet.from_psi(_regime(sheet, regime, y))
    sheet.derive(f"Collapse in the {regime} regime", "p_c", "pressure", formula)
    formula = "p_c*y_0/y" if strength < LEAST_VALID_YIELD else "p_c"
    return f"({formula} - 2*p_i/r)" if additive else formula


def _regime(sheet: Sheet, regime: str, y: str) -> str:
    if regime in ("yield", "elastic"):
        return "2*y*(r - 1)/r**2" if regime == "yield" else "46.95e6/(r*(r - 1)**2)"
    a = f"2.8762 + 0.10679e-5*{y} + 0.21301e-10*{y}**2 - 0.53132e-16*{y}**3"
    sheet.derive("API coefficient", "A", "number", a)
    sheet.derive("API coefficient", "B", "number", f"0.026233 + 0.50609e-6*{y}")
    if regime == "plastic":
        c = f"-465.93 + 0.030867*{y} - 0.10483e-7*{y}**2 + 0.36989e-13*{y}**3"
        sheet.derive("API coefficient", "C", "stress", c, "psi")
        return "y*(A/r - B) - C"
    sheet.derive("A step towards the next", "s", "number", "3*B/(2*A + B)")
    f = f"46.95e6*s**3/({y}*(s - B/A)*(1 - s)**2)"
    sheet.derive("API coefficient F; G is F·B/A", "F_c", "number", f)
    return "y*F_c*(1/r - B/A)"


def _klever_tamano_design(sheet: Sheet, joint: Joint) -> str:
    _collapse_stress(sheet, joint)
    modulus(sheet, joint)
    grade = joint.pipe.grade
    factor = GRADES[grade].collapse_yield_factor if grade else UNGRADED_COLLAPSE_YIELD_FACTOR
    sheet.given("Poisson's ratio", "ν", "number", joint.poisson_ratio)
    sheet.given("The grade's yield factor", "k_y", "number", factor)
    sheet.given("Decrement", "H", "number", 0.22 if joint.pipe.straightening == "cold" else 0.2)
    sheet.derive("Elastic collapse", "p_E", "pressure", "0.825*2*E/((1 - ν**2)*r*(r - 1)**2)")
    sheet.derive("Wall over mean diameter", "η", "number", "1/(r - 1)")
    sheet.derive("A step towards the next", "c", "number", "(1 + η)**2/sqrt(3)")
    mises = "4*η/sqrt(3)*(sqrt((1 + c**2)*(k_y*f_y)**2 - S**2) - c*S)/(1 + c**2)"
    sheet.derive("Yield collapse by von Mises", "p_M", "pressure", mises)
    sheet.derive("Yield collapse", "p_Y", "pressure", "min(p_M, p_M/2 + η*k_y*f_y)")
    return "2*p_E*p_Y/(p_E + p_Y + sqrt((p_E - p_Y)**2 + 4*H*p_E*p_Y))"


def _klever_stewart(sheet: Sheet, joint: Joint) -> str:
    area(sheet, joint)
    force(sheet, joint)
    hot_yield(sheet, joint)
    _tensile(sheet, joint)
    sheet.given("Least wall, less a weighted crack", "t_e", "wall", joint.sound_wall)
    sheet.derive("Hardening", "n", "number", f"max(0.1693 - 8.12e-7*{sheet.in_psi('f_y')}, 0)")
    sheet.derive("Rupture by Tresca", "p_T", "pressure", "2**(1 - n)*f_u*t_e/(D - t_e)")
    sheet.derive("Rupture by von Mises", "p_M", "pressure", "(2/sqrt(3))**(1 + n)*p_T")
    sheet.derive("Share of the parting force", "f", "number", "(F + p_o*A_s)/(f_u*A_s)")
    relief = "p_M*(D - 2*t_e)**2/(4*f_u*t_e*(D - t_e))"
    sheet.derive("Its relief by that pressure", "h", "number", relief)
    sheet.derive("Constant of rupture", "k_R", "number", "(4**(1 - n) - 1)/3**(1 - n)")
    sheet.derive("Constant of necking", "k_N", "number", "4**(1 - n) - 3**(1 - n)")
    rupture = "p_M*(k_R*h*f + sqrt(1 + k_R*(h**2 - f**2)))/(1 + k_R*h**2)"
    sheet.derive("Rupture under the force", "p_R", "pressure", rupture)
    necking = "p_M*(h*f + sqrt(h**2 + k_N*(1 - f**2)))/(k_N + h**2)"
    sheet.derive("Necking", "p_N", "pressure", necking)
    return "min(p_R, (p_R + p_T)/2, p_N)"


_BODY: dict[str, Formula] = {
    "api": _api_collapse,
    "klever_tamano_design": _klever_tamano_design,
    "barlow": _barlow,
    "klever_stewart": _klever_stewart,
    "body_yield": _body_yield,
    "body_tensile": _body_tensile,
    "von_mises": hot_yield,
    "von_mises_tensile": _tensile,
}


def of_body(sheet: Sheet, joint: Joint, mode: Mode, model: str) -> str | None:
    """None for a model that has no formula here."""
    if model not in _BODY:
        return None
    grooved = mode == "collapse" and joint.groove > 0
    whole = joint.ungrooved if grooved else joint
    formula = _BODY[model](sheet, whole)
    if grooved:
        share = groove_factor(whole.od, whole.wall, whole.wall - joint.wall)
        sheet.given("What the wear groove leaves", "k_g", "number", share)
        formula += "*k_g"
    rating = getattr(joint.pipe.ratings, mode, None)
    if rating is not None and model == modes.WORKING_STRESS_MODELS[mode]:
        kind, unrated = (
            modes.MODE_KINDS[mode],
            modes.unrated_strength(joint.pipe, mode, joint.options),
        )
        sheet.given("The maker's rating", "R_m", kind, rating.nominal)
        sheet.given("This formula for new, cool, unloaded pipe", "R_0", kind, unrated)
        formula += "*R_m/R_0"
    return formula


def of_connection(sheet: Sheet, joint: Joint, mode: Mode, limit: str) -> str:
    formula = (_as_rated if joint.pipe.rated_connection else _threaded)(sheet, joint, mode, limit)
    if (factor := joint.pipe.connection_factor) is None:
        return formula
    sheet.given("Connection factor", "k_c", "number", factor.nominal)
    return f"{formula}*k_c"


def _as_rated(sheet: Sheet, joint: Joint, mode: Mode, limit: str) -> str:
    rated = joint.pipe.rated_connection
    assert rated
    side = "compression" if limit == "compression" and rated.rates_compression else "tension"
    if (rating := getattr(rated, side if mode == "axial" else mode)) is None:
        efficiency = getattr(rated, f"{side}_efficiency").nominal
        sheet.given(f"The maker's efficiency in {side}", "η", "number", efficiency)
        return f"η*{_body_yield(sheet, joint)}"
    size(sheet, joint)
    _derating(sheet, joint)
    sheet.given("The maker's rating, new and cool", "R_m", modes.MODE_KINDS[mode], rating.nominal)
    return "R_m*k_T" + "*(1 - w)" * ("w" in sheet.lines)


def _threaded(sheet: Sheet, joint: Joint, _mode: Mode, limit: str) -> str:
    if tubing := joint.pipe.tubing_joint:
        sheet.given("Depth of the thread", "h", "wall", tubing.thread_depth)
        return f"{hot_yield(sheet, joint)}*pi/4*((D - 2*h)**2 - (D - 2*t)**2)"
    thread = joint.pipe.thread
    assert thread
    sheet.given("Diameter of the coupling", "W", "diameter", thread.coupling_od)
    if limit == "thread_leak":
        modulus(sheet, joint)
        sheet.given("Pitch diameter at the seal", "E_s", "diameter", thread.pitch_diameter)
        sheet.given("Interference: taper × turns × pitch", "δ", "wall", thread.interference)
        return "E*δ*(W**2 - E_s**2)/(2*E_s*W**2)"
    sheet.given("Diameter at the root of its thread", "d_1", "diameter", thread.root_diameter)
    hot_yield(sheet, joint)
    if limit == "coupling_yield":
        return "f_y*(W - d_1)/W"
    _tensile(sheet, joint)
    inches = sheet.in_inches
    if thread.name == "BTC":
        pin = f"0.95*A_s*f_u*(1.008 - 0.0396*(1.083 - f_y/f_u)*{inches('D')})"
    else:
        sheet.given("Engaged length of thread", "l", "diameter", thread.engaged_length)
        under = f"pi/4*((D - {sheet.inches(0.1425)})**2 - (D - 2*t)**2)"
        sheet.derive("Area under the last thread", "A_j", "area", under)
        pull = f"l*(0.74*{inches('D')}**(-0.59)*f_u/(0.5*l + 0.14*D) + f_y/(l + 0.14*D))"
        sheet.derive("Stress at pull-out", "f_p", "stress", pull)
        pin = "0.95*A_j*min(f_u, f_p)"
    sheet.derive("Strength of the pin", "R_p", "force", pin)
    sheet.derive("Strength of the coupling", "R_c", "force", "0.95*f_u*pi/4*(W**2 - d_1**2)")
    return "min(R_p, R_c)"
