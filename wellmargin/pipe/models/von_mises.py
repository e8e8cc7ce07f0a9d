"""What the equivalent stress is set against."""

from wellmargin.pipe.models.record import StrengthModel

VON_MISES = StrengthModel(
    name="von_mises",
    mode="triaxial",
    strength=lambda joint: joint.yield_strength,
    formula="fy, against Lamé's stresses at the bore D − 2kt, with axial stress over As, plus "
    "bending",
    mark="derived",
    note="Triaxial: von Mises from Lamé's stresses at the least wall, "
    "with dogleg and buckling bending.",
)
VON_MISES_TENSILE = StrengthModel(
    name="von_mises_tensile",
    mode="triaxial",
    strength=lambda joint: joint.tensile_strength,
    formula="fu, against the same stress as `von_mises`",
    mark="derived",
    note="Triaxial: von Mises against the tensile strength.",
    ruptures=True,
)
