"""CoolProp, loaded at first use: it takes seconds, and every process collects every test."""


def PropsSI(*arguments):
    from CoolProp import CoolProp

    return CoolProp.PropsSI(*arguments)
